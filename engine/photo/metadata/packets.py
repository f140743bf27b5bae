"""XMP packets as trees of properties: parsing, joining, splitting and writing them."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from html import escape
from xml.dom import minidom
from xml.parsers.expat import ExpatError

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
NAMESPACES = {
    "dc": "http://purl.org/dc/elements/1.1/",
    "exif": "http://ns.adobe.com/exif/1.0/",
    "Iptc4xmpCore": "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/",
    "photoshop": "http://ns.adobe.com/photoshop/1.0/",
    "retouch": "urn:retouch:xmp:1/",
    "tiff": "http://ns.adobe.com/tiff/1.0/",
    "xmp": "http://ns.adobe.com/xap/1.0/",
    "xmpNote": "http://ns.adobe.com/xmp/note/",
    "xmpRights": "http://ns.adobe.com/xap/1.0/rights/",
}
EXTENSION = "xmpNote:HasExtendedXMP"

_LISTS = {"dc:subject": "Bag", "photoshop:SupplementalCategories": "Bag", "dc:creator": "Seq"}
_LISTS |= dict.fromkeys(("dc:title", "dc:rights", "dc:description"), "Alt")
_DEEPEST = 100  # elements; minidom recurses, and real packets stay under 20
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ROOM_FOR_POINTER = 400  # bytes of the property that leads to the extension


@dataclass(frozen=True)
class Property:
    """XMP may write any simple property as an attribute, or as an element."""

    owner: minidom.Element
    node: minidom.Element | minidom.Attr

    @property
    def name(self) -> str:
        """Its namespace and its local name, joined."""
        return f"{self.node.namespaceURI}{self.node.localName}"

    @property
    def local_name(self) -> str:
        return self.node.localName or ""

    @property
    def text(self) -> str:
        if isinstance(self.node, minidom.Attr):
            return self.node.value
        return "".join(n.data for n in self.node.childNodes if isinstance(n, minidom.Text))

    @property
    def parts(self) -> list["Property"]:
        """The fields of a structure, or the items of a list."""
        return [] if isinstance(self.node, minidom.Attr) else list(_members(self.node))

    @property
    def texts(self) -> list[str]:
        """Every text in it that is not blank."""
        own = [self.text.strip()] if self.text.strip() else []
        return own + [text for part in self.parts for text in part.texts]

    @property
    def size(self) -> int:
        is_attribute = isinstance(self.node, minidom.Attr)
        return len((self.name + escape(self.text) if is_attribute else self.node.toxml()).encode())

    def set(self, text: str) -> None:
        if isinstance(self.node, minidom.Attr):
            self.node.value = text
        elif isinstance(self.node.firstChild, minidom.Text):
            self.node.firstChild.data = text

    def remove(self) -> None:
        if isinstance(self.node, minidom.Attr):
            self.owner.removeAttributeNode(self.node)
        else:
            self.owner.removeChild(self.node)


def full_name(prefixed: str) -> str:
    prefix, _, local_name = prefixed.partition(":")
    return NAMESPACES[prefix] + local_name


def parse(packet: bytes) -> minidom.Document | None:
    if packet[:2] in (b"\xff\xfe", b"\xfe\xff"):
        packet = packet.decode("utf-16", "replace").encode()
    try:
        document = minidom.parseString(packet[packet.find(b"<") : packet.rfind(b">") + 1])
    except (ExpatError, LookupError, ValueError):
        return None
    level = _elements(document)
    for _ in range(_DEEPEST):
        level = [child for parent in level for child in _elements(parent)]
    return document if not level and document.getElementsByTagNameNS(RDF, "RDF") else None


def top_level(document: minidom.Document) -> list[Property]:
    return list(_members(_root(document)))


def texts_of(packet: bytes, prefixed: str) -> list[str]:
    document, name = parse(packet), full_name(prefixed)
    properties = top_level(document) if document else []
    return next((found.texts for found in properties if found.name == name), [])


def only(packet: bytes, wanted: Callable[[Property], bool]) -> bytes:
    """Return the packet with just those top-level properties; nothing if it is not XMP."""
    document = parse(packet)
    if document is None:
        return b""
    for found in top_level(document):
        if not wanted(found):
            found.remove()
    return serialise_packet(document)


def merge_packets(packet: bytes, more: bytes) -> bytes:
    """Return `packet` with those properties of `more` that it lacks."""
    document, other = parse(packet), parse(more)
    if document is None or other is None:
        return more if document is None else packet
    present = {found.name for found in top_level(document)}
    for found in top_level(other):
        if found.name in present:
            found.remove()
    root = _root(document)
    subject = next((first.getAttributeNS(RDF, "about") for first in _elements(root)), "")
    for description in _elements(_root(other)):
        if any(_members(description)):
            _declare_namespaces(description)
            if about := description.getAttributeNodeNS(RDF, "about"):
                about.value = subject  # all descriptions must agree on it
            root.appendChild(document.importNode(description, True))
    return serialise_packet(document)


def split(packet: bytes, limit: int) -> tuple[bytes, bytes]:
    """Return a packet within `limit` bytes, and the extension with what did not fit.

    Few programs read a JPEG's extension, so only the largest values go there (XMP, part 3).
    """
    document = parse(packet) if len(packet) > limit else None
    if document is None:
        return packet, b""
    excess, moved = len(packet) + _ROOM_FOR_POINTER - limit, set()
    for found in sorted(top_level(document), key=lambda found: -found.size):
        moved.add(found.name)
        excess -= found.size - len(found.name)
        if excess <= 0:
            break
    # The extension has no wrapper: its first and last lines.
    extension = only(packet, lambda found: found.name in moved)
    extension = extension.partition(b"\n")[2].rpartition(b"\n")[0]
    pointer = packet_of({EXTENSION: [packet_digest(extension).decode()]})
    standard = merge_packets(pointer, only(packet, lambda found: found.name not in moved))
    if len(standard) > limit:  # it is all padding or comments
        extension = packet
        standard = packet_of({EXTENSION: [packet_digest(extension).decode()]})
    return standard, extension


def packet_digest(extension: bytes) -> bytes:
    return hashlib.md5(extension, usedforsecurity=False).hexdigest().upper().encode()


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
    prefixes = sorted({name.partition(":")[0] for name in properties})
    namespaces = " ".join(f'xmlns:{prefix}="{NAMESPACES[prefix]}"' for prefix in prefixes)
    return _wrapped(
        f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="{RDF}">'
        f'<rdf:Description rdf:about="" {namespaces}>{body}</rdf:Description>'
        "</rdf:RDF></x:xmpmeta>"
    )


def serialise_packet(document: minidom.Document) -> bytes:
    """Namespaces that nothing uses are left out: some programs know a gain map by that alone."""
    elements = document.getElementsByTagName("*")
    attributes = [(owner, node) for owner in elements for node in owner.attributes.values()]
    used = {node.namespaceURI for node in (*elements, *(node for _, node in attributes))}
    for owner, node in attributes:
        if node.prefix == "xmlns" and node.value not in used:
            owner.removeAttributeNode(node)
    assert document.documentElement is not None
    return _wrapped(document.documentElement.toxml())


def _wrapped(xml: str) -> bytes:
    head = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>'
    return f'{head}\n{xml}\n<?xpacket end="w"?>'.encode()


def _root(document: minidom.Document) -> minidom.Element:
    return document.getElementsByTagNameNS(RDF, "RDF")[0]


def _elements(parent: minidom.Document | minidom.Element) -> list[minidom.Element]:
    return [child for child in parent.childNodes if isinstance(child, minidom.Element)]


def _members(owner: minidom.Element) -> Iterator[Property]:
    """Yield the properties in an element, looking through RDF's descriptions and lists."""
    for attribute in owner.attributes.values():
        is_syntax = attribute.prefix in (None, "xmlns", "xml") or attribute.namespaceURI == RDF
        if not is_syntax or attribute.localName in ("resource", "value"):
            yield Property(owner, attribute)
    for element in _elements(owner):
        if element.namespaceURI == RDF and element.localName not in ("li", "value"):
            yield from _members(element)
        else:
            yield Property(owner, element)


def _declare_namespaces(element: minidom.Element) -> None:
    """Copy its ancestors' declarations to it, so that it can move to another document."""
    ancestor = element.parentNode
    while isinstance(ancestor, minidom.Element):
        for name, value in ancestor.attributes.items():
            if name.startswith("xmlns") and not element.hasAttribute(name):
                element.setAttributeNS("http://www.w3.org/2000/xmlns/", name, value)
        ancestor = ancestor.parentNode
