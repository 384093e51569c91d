const $ = (selector) => document.querySelector(selector);

function html(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const packed = Uint8Array.from(atob($("#engine").textContent), (character) => character.charCodeAt(0));
const wasm = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
const workerUrl = URL.createObjectURL(new Blob([$("#worker").textContent], { type: "text/javascript" }));

/** The engine in a worker, which takes requests in turn. One that takes too long is given up. */
class Engine {
  #worker = null;
  #queue = Promise.resolve();
  #settle = () => {};

  constructor(seconds) {
    this.seconds = seconds;
  }

  ask(request) {
    return (this.#queue = this.#queue.then(() => this.#send(request)));
  }

  /** Ends the request in hand with an error. The next one starts a new worker. */
  stop(error) {
    this.#worker?.terminate();
    this.#worker = null;
    this.#settle({ error });
  }

  #send(request) {
    if (!this.#worker) (this.#worker = new Worker(workerUrl)).postMessage(wasm);
    const timer = setTimeout(() => this.stop(`this takes more than ${this.seconds} seconds`), 1000 * this.seconds);
    const answer = new Promise((settle) => (this.#settle = settle));
    this.#worker.onmessage = ({ data }) => (data.stopped ? this.stop(data.error) : this.#settle(data));
    this.#worker.postMessage(request);
    return answer.finally(() => clearTimeout(timer));
  }
}
