from tests.crosscheck.numerics import amflow

SIX_INTEGRATIONS = ("xbox_2loop_eps001:1,1,1,1,1,1,1,0,0", "tt_2loop_box_eps001:1,1,1,1,1,1,1,-2,-1")


def test_the_quick_values_outside_the_euclidean_region_come_out_within_their_errors(shared):
    quick = [
        entry
        for entry in amflow.entries(shared)
        if entry["kinematics"] != "euclidean"
        and amflow.exact(entry)
        and (sum(n > 0 for n in entry["indices"]) < 5 or entry["id"] in SIX_INTEGRATIONS)
    ]
    assert sum(entry["kinematics"] == "physical" for entry in quick) >= 9
    for entry in quick:
        found, exact = amflow.computed(entry, digits=4), amflow.exact(entry)
        assert abs(found.value - exact) <= 3 * found.error < 4e-4 * abs(exact), entry["id"]


def test_divergent_rays_are_kept_in_different_sectors(shared):
    """Otherwise this four-loop banana has sectors that are 200 times their sum, and loses half its digits."""
    (entry,) = (
        e
        for e in amflow.entries(shared)
        if e["id"].startswith("banana_4loop_eps001:1,1,1,1,3,0,0,0,0,0,0,0,0,0")
    )
    found, exact = amflow.computed(entry, digits=4), amflow.exact(entry)
    assert abs(found.value - exact) <= 3 * found.error < 3e-4 * abs(exact)
