"""XML from outside, read so that it can neither open other files nor grow in memory."""

from lxml import etree

from masscal.errors import InputError

LARGEST_FILE = 64 * 2**20


def parse(data: bytes) -> etree._Element:
    """The root element. The caller puts the file's name in front of an error."""
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"this is not well-formed XML ({error.msg}).") from None
    if root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise InputError(
            "this file has a DOCTYPE, but it must have no DOCTYPE, because masscal does not "
            "resolve entities. Remove it, or ask for a file without one."
        )
    return root
