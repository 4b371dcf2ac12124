// The page's one copy of the state. Only the server changes it, and calls go to the server one at a time.
import { inSendingOrder } from "./roles.js";

/** The milliseconds between looks at whether another tab, or a search, has changed anything. */
const IDLE_POLL = 1000;
const SEARCH_POLL = 250;

/** A refusal by the server, with its message. */
export class Refusal extends Error {
  constructor(said) {
    super("The server refused.");
    this.said = said;
  }
}

export const plainMessage = (text) => ({ parts: [text], choices: [] });

export async function request(name, query = {}, body = undefined) {
  const address = `api/${name}?${new URLSearchParams(query)}`;
  const response = await fetch(address, body === undefined ? {} : { method: "POST", body }).catch(() => {
    throw new Refusal(plainMessage("The app can’t be reached, so that was not done."));
  });
  if (response.ok) return response;
  if (response.headers.get("content-type") === "application/json") throw new Refusal(await response.json());
  throw new Refusal(plainMessage(`The app could not do that (error ${response.status}). Your saved work is safe.`));
}

export const fetched = async (...call) => (await request(...call)).json();

/** It sends the events "state", "status", "busy", "refusal", "offline" and "opened". */
class Store extends EventTarget {
  state = null;
  offers = null;
  number = 0;
  waiting = 0;
  queue = Promise.resolve();

  on(name, listener) {
    this.addEventListener(name, (event) => listener(event.detail));
  }

  send(name, detail) {
    this.dispatchEvent(new CustomEvent(name, { detail }));
  }

  async start(number) {
    this.offers = await fetched("offers");
    await this.open(number);
    this.poll();
  }

  take(state) {
    Object.assign(this, { state, number: state.number ?? 0 });
    this.send("state", state);
    this.send("status", state);
  }

  async fetchState() {
    this.take(await fetched("state", { scenario: this.number }));
  }

  /** Does some work after all that was asked before it. Returns whether it succeeded. */
  inTurn(doing, work) {
    this.waiting++;
    if (doing) this.send("busy", doing);
    const done = this.queue.then(async () => {
      try {
        await work();
        if (doing) this.send("refusal", null);
        return true;
      } catch (error) {
        if (!(error instanceof Refusal)) reportError(error);
        this.send("refusal", error.said ?? plainMessage("The page has failed. Reload it: your saved work is safe."));
        await this.fetchState().catch(() => {});
        return false;
      } finally {
        if (!--this.waiting) this.send("busy", "");
      }
    });
    this.queue = done;
    return done;
  }

  open(number) {
    return this.inTurn("Opening…", () => {
      this.number = number;
      return this.fetchState();
    });
  }

  /** Asks for a change to the scenario that is open now. */
  act(action, details = {}) {
    const scenario = this.number;
    return this.inTurn("Saving…", async () => {
      const body = JSON.stringify({ revision: this.state.revision, scenario, action, arguments: details });
      this.take(await fetched("act", {}, body));
    });
  }

  /** Makes a scenario of the plan in a file, and then sends "opened". */
  async openPlan(details) {
    if (await this.act("open-plan", details)) this.send("opened");
  }

  upload(files) {
    return this.inTurn("Reading…", async () => {
      const large = files.find(({ size }) => size > this.offers.mostUploaded);
      const limit = `${(this.offers.mostUploaded >> 20).toLocaleString("en")} MB`;
      if (large) throw new Refusal(plainMessage(`${large.name} is over ${limit}, the limit here. Zip it first.`));
      for (const file of inSendingOrder(files)) {
        const sent = await fetched("upload", { name: file.name, revision: this.state.revision }, file);
        this.state.revision = sent.revision;
      }
      await this.fetchState();
    });
  }

  async poll() {
    const status = await fetched("status").catch(() => null);
    this.send("offline", !status);
    if (status && !this.waiting) {
      const isStale = status.revision !== this.state.revision || status.search?.found !== this.state.search?.found;
      if (isStale) await this.inTurn("", () => this.fetchState());
      else this.send("status", status);
    }
    setTimeout(() => this.poll(), this.state.search ? SEARCH_POLL : IDLE_POLL);
  }
}

export const store = new Store();
