"""Building an SVG picture, in which any text stays text."""

from xml.etree.ElementTree import Element, SubElement, tostring


def add(parent: Element, tag: str, **attributes: object) -> Element:
    return given(SubElement(parent, tag), **attributes)


def given(element: Element, **attributes: object) -> Element:
    """An underscore in a name stands for a hyphen."""
    for name, value in attributes.items():
        text = f"{round(value, 1):g}" if isinstance(value, float) else str(value)
        element.set(name.replace("_", "-"), text)
    return element


def written(root: Element, width: float, height: float) -> str:
    given(root, xmlns="http://www.w3.org/2000/svg", width=width, height=height)
    return tostring(given(root, viewBox=f"0 0 {width:g} {height:g}"), encoding="unicode")
