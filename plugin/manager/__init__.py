"""Starting, reaching and proxying the manager."""

from .client import Manager, ManagerError, manager

__all__ = ["Manager", "ManagerError", "manager"]
