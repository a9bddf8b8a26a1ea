"""Starting, reaching and proxying the manager."""

from .client import Manager, ManagerError, checked, manager

__all__ = ["Manager", "ManagerError", "checked", "manager"]
