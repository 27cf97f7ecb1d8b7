// Asks the server.

// Gives {value} or {error}. `read` makes the value from the response.
export async function ask(kind, request, signal, read = (response) => response.json()) {
  try {
    const response = await fetch(`page/${kind}`, { method: "POST", body: JSON.stringify(request), signal });
    return response.ok ? { value: await read(response) } : { error: (await response.text()).trimEnd() };
  } catch {
    return { error: "The server cannot be reached, or broke off its reply." };
  }
}

// The one request that may keep a worker busy. Hanging up on it makes the server stop the work.
export class Line {
  #current = null;

  // `onChange` is told the kind of request that is now open, or null.
  constructor(onChange) {
    this.onChange = onChange;
  }

  isAsking(kind, request) {
    return this.#current?.key === JSON.stringify([kind, request]);
  }

  // As `ask`, but it ends the request before it, and gives {stopped} or {replaced} if it is ended itself.
  async ask(kind, request, read) {
    this.#current?.controller.abort({ replaced: true });
    const controller = new AbortController();
    const own = (this.#current = { key: JSON.stringify([kind, request]), controller });
    this.onChange(kind);
    const outcome = await ask(kind, request, controller.signal, read);
    if (this.#current === own) {
      this.#current = null;
      this.onChange(null);
    }
    return controller.signal.aborted ? controller.signal.reason : outcome;
  }

  stop(reason = { stopped: true }) {
    this.#current?.controller.abort(reason);
  }
}
