"""The messages and the stub of the gRPC service, generated from `proto/treecut/v1`."""
