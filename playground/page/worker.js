// Runs the engine off the page's thread. Each message brings the engine's bytes or a request.

let exports;

onmessage = async ({ data }) => {
  if (data instanceof ArrayBuffer) return void (exports = WebAssembly.instantiate(data).then((it) => it.instance.exports));
  try {
    const { memory, twins_resize, twins_buffer, twins_answer } = await exports;
    const view = (length) => new Uint8Array(memory.buffer, twins_buffer() >>> 0, length);
    const request = new TextEncoder().encode(JSON.stringify(data));
    twins_resize(request.length);
    view(request.length).set(request);
    postMessage(JSON.parse(new TextDecoder().decode(view(twins_answer()))));
  } catch (cause) {
    postMessage({ error: `the engine stopped: ${cause.message}`, stopped: true });
  }
};
