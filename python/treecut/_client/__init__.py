"""Solves on a server. This is the only part of the package that imports gRPC."""

from .batch import Batch
from .client import Client

__all__ = ["Batch", "Client"]
