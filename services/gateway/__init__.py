"""The gRPC and HTTP servers, in front of the cluster."""
