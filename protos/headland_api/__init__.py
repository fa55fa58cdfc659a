"""The gRPC interface of Headland: protos and their generated stubs."""
