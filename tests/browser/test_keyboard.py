import re

from playwright.sync_api import expect


def choose_by_keys(visitor, label, opening, steps):
    page = visitor.page
    page.get_by_role("combobox", name=label).first.press(opening)
    expect(page.locator("li.MuiMenuItem-root:focus")).to_have_count(1)
    for key in ["Home", *["ArrowDown"] * steps, "Enter"]:
        page.keyboard.press(key)


def test_menus_tabs_and_switches_answer_to_keys(visitor):
    page = visitor.open("example=cycle").page
    for opening, steps, name in [
        ("Enter", 1, "stable_pair"),
        ("Space", 2, "unstable_pair"),
        ("ArrowDown", 0, "networked_carts"),
    ]:
        choose_by_keys(visitor, "Example", opening, steps)
        expect(page).to_have_url(re.compile(f"example={name}$"))
        expect(page.get_by_role("listbox")).to_have_count(0)

    page.get_by_role("tab", name="Overview").focus()
    for key in ("ArrowLeft", "Enter"):
        page.keyboard.press(key)
    choose_by_keys(visitor, "Format", "Enter", 1)
    expect(page.get_by_role("combobox", name="Format")).to_have_text(".npz")

    page.get_by_role("switch", name="Present").press("Space")
    expect(page).to_have_url(re.compile("view=matrices&presenting=true"))
