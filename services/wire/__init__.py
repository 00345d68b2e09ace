"""The model as protobuf messages, JSON and status codes. Clients and servers share it."""
