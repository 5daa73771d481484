from dashboard.panel.places import Place, Tree

WHOLE, NORTH = Place("Total", "total"), Place("North", "region")
A, B = (Place(name, "ward", is_part=True, parent="North") for name in "AB")
C = Place("C", "ward", is_part=True)


def test_parts_lie_under_their_region_and_the_whole():
    tree = Tree([WHOLE, NORTH, A, B, C])
    assert (tree.above(A), tree.above(C), tree.above(WHOLE)) == ([NORTH, WHOLE], [WHOLE], [])
    assert (tree.parts_of(WHOLE), tree.parts_of(NORTH), tree.parts_of(A)) == ([A, B, C], [A, B], [])
    assert set(tree.children(WHOLE)) == {NORTH, C}


def test_countries_and_a_lone_place_have_no_whole():
    assert Tree([Place("Belgium", "country"), Place("Spain", "country")]).whole is None
    assert Tree([WHOLE]).whole is None
