"""Keeping an XMP packet true of an exported picture."""

import re
from collections.abc import Iterator
from html import escape
from xml.dom import minidom
from xml.parsers.expat import ExpatError

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_TIFF = "http://ns.adobe.com/tiff/1.0/"
_EXIF = "http://ns.adobe.com/exif/1.0/"
_NAMESPACES = {
    "dc": "http://purl.org/dc/elements/1.1/",
    "photoshop": "http://ns.adobe.com/photoshop/1.0/",
    "Iptc4xmpCore": "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/",
    "xmpNote": "http://ns.adobe.com/xmp/note/",
}
_LISTS = {"dc:subject": "Bag", "dc:creator": "Seq"}
_LISTS |= dict.fromkeys(("dc:title", "dc:rights", "dc:description"), "Alt")

# These patterns match a property's namespace and name, joined.
_STALE = re.compile(
    r".*/xap/1\.0/(Thumbnails|PageInfo|g/img/.*)"
    r"|http://ns\.google\.com/photos/(1\.0/(image|depthmap|container)/|dd/).*"
    r"|http://ns\.google\.com/photos/1\.0/camera/(MotionPhoto|MicroVideo).*"
    r"|http://ns\.adobe\.com/hdr-gain-map/.*|http://ns\.apple\.com/HDRGainMap/.*"
    r"|.*/xmp/note/HasExtendedXMP"
)
"""Previews of the unretouched photo, and pointers to pictures that followed it in its file."""
_PLACES = re.compile(
    r"(?i).*/(GPS\w*|Latitude|Longitude|\w*Altitude|City|State|Country|CountryCode|Location"
    r"|LocationCreated|LocationShown)"
)
_COLOUR = re.compile(r".*/(photoshop/1\.0/(ICCProfile|ColorMode)|exif/1\.0/ColorSpace)")
_DEVELOPMENT = re.compile(r"http://ns\.adobe\.com/camera-raw-settings/.*")
_DEEPEST = 100  # elements; minidom recurses, and real packets stay under 20
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def updated(
    packet: bytes, width: int, height: int, *, same_colour: bool, location: bool, raw: bool
) -> bytes:
    """Return the packet of an upright copy; nothing if it is not XML, and so cannot be checked."""
    document = _parse(packet)
    if document is None:
        return b""
    dropped = [_STALE]
    dropped += [] if location else [_PLACES]
    dropped += [] if same_colour else [_COLOUR]
    dropped += [_DEVELOPMENT] if raw else []  # Lightroom would apply them to the developed copy
    values = {
        _TIFF + "Orientation": "1",
        _TIFF + "ImageWidth": str(width),
        _TIFF + "ImageLength": str(height),
        _EXIF + "PixelXDimension": str(width),
        _EXIF + "PixelYDimension": str(height),
    }
    for name, owner, node in list(_properties(document)):
        if any(pattern.fullmatch(name) for pattern in dropped):
            if isinstance(node, minidom.Attr):
                owner.removeAttributeNode(node)
            else:
                owner.removeChild(node)
        elif name in values:
            if isinstance(node, minidom.Attr):
                node.value = values[name]
            elif isinstance(node.firstChild, minidom.Text):
                node.firstChild.data = values[name]
    return _packet(document)


def merged(packet: bytes, more: bytes) -> bytes:
    """Return `packet` with those properties of `more` that it lacks."""
    document, other = _parse(packet), _parse(more)
    if document is None or other is None:
        return more if document is None else packet
    present = {name for name, _, _ in _properties(document)}
    root = document.getElementsByTagNameNS(_RDF, "RDF")[0]
    other_root = other.getElementsByTagNameNS(_RDF, "RDF")[0]
    for description in _elements(other_root):
        for element in _elements(description):
            if _name(element) in present:
                description.removeChild(element)
        for name, value in other_root.attributes.items():  # the namespaces that it relies on
            if not description.hasAttribute(name):
                description.setAttribute(name, value)
        root.appendChild(document.importNode(description, True))
    return _packet(document)


def packet_of(properties: dict[str, list[str]]) -> bytes:
    """Return a packet of text properties, named as in "dc:title"."""
    body = ""
    for name, texts in properties.items():
        texts = [escape(_NOT_IN_XML.sub("", text)) for text in texts]
        content = texts[0]
        if kind := _LISTS.get(name):
            item = '<rdf:li xml:lang="x-default">' if kind == "Alt" else "<rdf:li>"
            content = f"<rdf:{kind}>{''.join(f'{item}{t}</rdf:li>' for t in texts)}</rdf:{kind}>"
        body += f"<{name}>{content}</{name}>"
    namespaces = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in _NAMESPACES.items())
    return _wrapped(
        f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="{_RDF}">'
        f'<rdf:Description rdf:about="" {namespaces}>{body}</rdf:Description>'
        "</rdf:RDF></x:xmpmeta>"
    )


def _parse(packet: bytes) -> minidom.Document | None:
    try:
        document = minidom.parseString(packet[packet.find(b"<") : packet.rfind(b">") + 1])
    except (ExpatError, LookupError, ValueError):
        return None
    level = _elements(document)
    for _ in range(_DEEPEST):
        level = [child for parent in level for child in _elements(parent)]
    return document if not level and document.getElementsByTagNameNS(_RDF, "RDF") else None


def _elements(parent: minidom.Document | minidom.Element) -> list[minidom.Element]:
    return [child for child in parent.childNodes if isinstance(child, minidom.Element)]


def _name(node: minidom.Element | minidom.Attr) -> str:
    return f"{node.namespaceURI}{node.localName}"


def _properties(
    document: minidom.Document,
) -> Iterator[tuple[str, minidom.Element, minidom.Element | minidom.Attr]]:
    """Yield each property's full name, its parent and itself. It may be an attribute."""
    for owner in document.getElementsByTagName("*"):
        for attribute in owner.attributes.values():
            if attribute.prefix != "xmlns":
                yield _name(attribute), owner, attribute
        for element in _elements(owner):
            yield _name(element), owner, element


def _packet(document: minidom.Document) -> bytes:
    assert document.documentElement is not None
    return _wrapped(document.documentElement.toxml())


def _wrapped(xml: str) -> bytes:
    head = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>'
    return f'{head}\n{xml}\n<?xpacket end="w"?>'.encode()
