// Calls the server's JSON routes.

export class CallError extends Error {
  constructor({ code, message }) {
    super(message);
    this.code = code;
  }
}

// A header holds no other characters, and neither does a right token.
export const setToken = (token) => sessionStorage.setItem("token", token.replace(/[^ -~]/g, "?"));

// Which of the server's indexes the page is about. It is empty for the first.
export const indexName = new URLSearchParams(location.search).get("index") ?? "";

async function call(path, fields, signal) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const given = Object.entries({ index: indexName, ...fields }).filter(([, value]) => value !== "");
  const response = await fetch(`${path}?${new URLSearchParams(given)}`, { headers, signal });
  if (!response.ok) throw new CallError((await response.json()).error);
  return response;
}

export const get = async (path, fields = {}, signal) => (await call(path, fields, signal)).json();

// Hands each result to `receive` as it arrives, and returns the summary.
export async function stream(path, fields, signal, receive) {
  const reader = (await call(path, fields, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    signal.throwIfAborted();
    const lines = (unfinished + part.value).split("\n");
    unfinished = lines.pop();
    for (const item of lines.map((line) => JSON.parse(line))) {
      if (item.error) throw new CallError(item.error);
      if (item.summary) return item.summary;
      receive(Object.values(item)[0]);
    }
  }
  throw new CallError({ message: "The answer broke off. Search again." });
}
