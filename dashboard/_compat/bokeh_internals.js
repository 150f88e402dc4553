// What BokehJS 3.8 to 3.10 and Panel offer our components no public way to do.

// Bokeh does not hand out its websocket, so we see which one carries the next message.
function onSocket(found) {
  const send = WebSocket.prototype.send
  let seen = false
  WebSocket.prototype.send = function (data) {
    if (!seen && new URL(this.url).pathname.endsWith("/ws")) {
      seen = true
      found(this)
    }
    return send.call(this, data)
  }
}

// The parameters of every component on the page, as the browser has them now.
const allComponents = (view) => [...view.model.document.all_models].map(({data}) => data)

// Leaves a value among a component's parameters, without sending it to the server.
function keepInBrowser(view, name, value) {
  view.model.data[name] = value
}

function showSidebar(view, isOpen) {
  view.root.model.data.sidebar_open = isOpen
}

