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

export const hasToken = () => Boolean(sessionStorage.getItem("token"));

// With a `body` it posts.
async function call(path, fields, signal, body) {
  const headers = hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem("token")}` } : {};
  const given = Object.entries({ index: indexName, ...fields }).filter(([, value]) => value !== "");
  const sent = body ? { method: "POST", body: JSON.stringify(body) } : {};
  const response = await fetch(`${path}?${new URLSearchParams(given)}`, { headers, signal, ...sent });
  if (!response.ok) throw new CallError((await response.json()).error);
  return response;
}

export const get = async (path, fields = {}, signal) => (await call(path, fields, signal)).json();
export const post = async (path, body, signal) => (await call(path, {}, signal, body)).json();

// Posts a query, and returns its results and its summary.
export async function whole(path, body, signal) {
  const results = [];
  return { results, summary: await read(await call(path, {}, signal, body), signal, (result) => results.push(result)) };
}

// Hands each result to `receive` as it arrives, and returns the summary.
export const stream = async (path, fields, signal, receive) => read(await call(path, fields, signal), signal, receive);

async function read(response, signal, receive) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    signal?.throwIfAborted();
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
