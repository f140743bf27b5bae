import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPoint

from engine.recipe import UNTOUCHED, Region


def row_of(user, item, x=90):
    tree = user.sidebar.regions
    tree.scrollToItem(item)
    rect = tree.visualItemRect(item)
    return user.on(tree.viewport(), QPoint(rect.left() + x, rect.center().y()))


@pytest.fixture
def crowded(user):
    """Thirty regions that all overlap."""
    regions = tuple(
        Region(n, ((100 + n, 100), (400 + 3 * n, 110), (300, 300 + n)), f"R{n}") for n in range(30)
    )
    user.editor.commit(replace(UNTOUCHED, regions=regions), "Set up")
    user.wait()
    return user


def test_any_of_thirty_can_be_selected_hidden_and_deleted(crowded):
    tree = crowded.sidebar.regions
    crowded.click(row_of(crowded, tree.topLevelItem(27)))
    assert crowded.editor.selected_ids == {27}
    crowded.click(row_of(crowded, tree.topLevelItem(12), x=10))
    assert [region.id for region in crowded.recipe.regions if not region.enabled] == [12]
    crowded.click(row_of(crowded, tree.topLevelItem(20)))
    crowded.keys("Del")
    assert {region.id for region in crowded.recipe.regions} == set(range(30)) - {20}
    crowded.keys("Ctrl+Z", "Ctrl+Z")
    assert tree.topLevelItemCount() == 30
    assert all(region.enabled for region in crowded.recipe.regions)


def test_the_list_follows_a_click_on_the_photo(crowded):
    crowded.click((280, 170))
    assert [item.text(0) for item in crowded.sidebar.regions.selectedItems()] == ["R0"]


@pytest.mark.parametrize(
    "typed, name", [("<b>brow</b> & %1", "<b>brow</b> & %1"), (" ", "Region 1")]
)
def test_renaming(drawn, typed, name):
    item = drawn.sidebar.regions.topLevelItem(0)
    drawn.click(row_of(drawn, item))
    drawn.keys("F2")
    drawn.type(typed)
    drawn.keys("Return")
    assert drawn.recipe.regions[0].name == item.text(0) == name
    assert drawn.editor.view.options.tool == "polygon"  # letters were text, not shortcuts


def test_a_region_has_its_own_strength_and_sensitivity(drawn):
    drawn.slide(drawn.sidebar.sliders.strength, 40)
    drawn.slide(drawn.sidebar.sliders.sensitivity, -50)
    (region,) = drawn.recipe.regions
    assert (region.strength, region.sensitivity) == pytest.approx((0.4, -0.5), abs=0.03)


def test_regions_are_grouped_by_face(launch, couple):
    user = launch(couple)
    tree = user.sidebar.regions
    assert [tree.topLevelItem(n).text(0) for n in range(2)] == ["Face 1", "Face 2"]
    user.click(row_of(user, tree.topLevelItem(1), x=10))
    assert [dict(user.recipe.settings_at(user.editor.place(n))) for n in (0, 1)] == [
        {},
        {"leave_untouched": True},
    ]
    user.click(row_of(user, tree.topLevelItem(0)))
    user.keys("Del")
    assert {region.face for region in user.recipe.regions} == {1}
    user.push_named("Add Face Regions")
    ids = [region.id for region in user.recipe.regions]
    assert len(set(ids)) == len(ids) == len(user.editor.analysis.proposed)
