from dashboard._kit.knob import Knob
from dashboard._kit.widgets import KnobControl


def test_a_move_survives_the_echo_of_an_earlier_release():
    moves = []
    control = KnobControl(Knob("p", "p", "chance", 0.1, (0.1, 0.2, 0.3)), 0.1, moves.append)
    control.widget._process_events({"value": 2, "value_throttled": 0.2})
    assert moves == [0.3]
