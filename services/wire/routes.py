"""The HTTP path of each RPC."""

PATHS = {
    "Ask": "/v1/ask",
    "Find": "/v1/find",
    "SearchPlaces": "/v1/search",
    "Connect": "/v1/connect",
    "Interpret": "/v1/interpret",
    "Diversify": "/v1/diversify",
    "Suggest": "/v1/suggest",
    "GetEntity": "/v1/entity",
    "GetIndexInfo": "/v1/info",
    "GetContents": "/v1/contents",
    "Write": "/v1/write",
}
