from playwright.sync_api import expect


def test_pin_a_run_change_an_option_and_compare(visitor):
    visitor.open(
        "example=known_solution&view=solvers&methods=krylov&measure=error&against=applications"
    )
    visitor.sees("0.0041 s, 3, 1.1e−11")
    visitor.page.get_by_role("button", name="Pin").click()
    visitor.choose("Preconditioner", "none")
    new, pinned = visitor.plot(
        "Error history", lambda layers: len(layers) == 2 and len(layers[0]["x"]) > 30
    )
    assert pinned["iteration"][-1] <= 3 < new["iteration"][-1]

    visitor.page.get_by_role("button", name="Copy as Python").click()
    expect(visitor.page.locator("pre")).to_contain_text("core.Krylov(preconditioner='none')")
    visitor.page.keyboard.press("Escape")

    visitor.tab("Convergence")
    jacobi = visitor.plot("iteration operators")[1]
    assert round(max(jacobi["x"]), 6) == 0.102784
    visitor.sees("κ² =")


def test_a_scaling_study_can_be_stopped(visitor):
    visitor.open("view=scaling&methods=krylov,steepest-descent")
    visitor.page.get_by_role("button", name="Run").click()
    visitor.plot("Time to convergence", lambda layers: layers[0]["x"][:3] == [2, 4, 8])
    visitor.page.get_by_role("button", name="Stop", exact=True).click()
    visitor.sees("Stopped.")
