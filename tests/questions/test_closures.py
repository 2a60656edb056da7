"""What `avoid` closes."""

import regretpath as rp


def test_a_closure_on_a_tree(tolled_square):
    result = rp.solve(tolled_square, problem="mss", avoid=["b"])
    assert result.arcs == [("a", "c"), ("c", "d")] and result.regret == 0
    assert "Per node a mean regret of 2, and at worst 6, at" in str(
        rp.evaluate(tolled_square, tree=[("a", "b"), ("a", "c"), ("c", "d")])
    )
