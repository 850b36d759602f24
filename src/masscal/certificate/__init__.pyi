from .files import export_templates, write

__all__ = ["export_templates", "write"]
