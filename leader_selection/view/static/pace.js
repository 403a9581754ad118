// Without a graphics card, the browser draws the scene on the cores that the swarm needs, and
// would take all of them. So it then gets only a frame or two a second.
// To show such a frame, it would wait until that is drawn, and meanwhile take no click on Stop.
// So viser draws out of sight, and each frame is copied into view once it is done.
"use strict";
(() => {
  // In ms between two frames. viser takes a gap under 500 for a struggle, and blurs the scene.
  const [RUNNING, WATCHING, TURNING] = [1000, 520, 100];
  const gl = document.createElement("canvas").getContext("webgl2");
  if (!gl) {
    document.getElementById("blind").textContent =
      "This browser has no WebGL 2, so it cannot draw the scene. The rest works.";
    return;
  }
  const info = gl.getExtension("WEBGL_debug_renderer_info");
  const renderer = gl.getParameter(info ? info.UNMASKED_RENDERER_WEBGL : gl.RENDERER);
  gl.getExtension("WEBGL_lose_context")?.loseContext();
  if (!/swiftshader|llvmpipe|softpipe|software|basic render/i.test(renderer)) return;

  // Smooth edges take four samples for each pixel.
  const getContext = HTMLCanvasElement.prototype.getContext;
  HTMLCanvasElement.prototype.getContext = function (kind, options) {
    return getContext.call(this, kind, kind === "webgl2" ? { ...options, antialias: false } : options);
  };

  const request = window.requestAnimationFrame.bind(window);
  const clock = performance.now.bind(performance);
  const waiting = new Map();
  const copy = document.createElement("canvas");
  copy.style = "position: absolute; inset: 0; width: 100%; height: 100%; pointer-events: none";
  let [count, drawnAt, turnedAt, due] = [0, 0, -Infinity, false];

  async function frame(time) {
    const callbacks = [...waiting.values()];
    waiting.clear();
    drawnAt = clock();
    // viser gives new letters 5 ms of each frame, so the names would take many seconds to show.
    performance.now = () => drawnAt + (clock() - drawnAt) / 10;
    for (const callback of callbacks) {
      try {
        callback(time);
      } catch (error) {
        reportError(error);
      }
    }
    delete performance.now;
    try {
      await present(document.querySelector("#root canvas[data-engine]"));
    } finally {
      due = false;
      if (waiting.size) schedule();
    }
  }

  async function present(canvas) {
    const context = canvas?.getContext("webgl2");
    const fence = context?.fenceSync(context.SYNC_GPU_COMMANDS_COMPLETE, 0);
    if (!fence) return;
    const { width, height } = canvas;
    context.flush();
    do await new Promise((resolve) => setTimeout(resolve, 15));
    while (context.getSyncParameter(fence, context.SYNC_STATUS) === context.UNSIGNALED);
    context.deleteSync(fence);
    if (!width || !height || canvas.width !== width || canvas.height !== height) return; // wiped
    if (!copy.isConnected) canvas.before(copy);
    canvas.style.opacity = 0;
    [copy.width, copy.height] = [width, height];
    copy.getContext("2d").drawImage(canvas, 0, 0);
  }

  function schedule() {
    if (due) return;
    due = true;
    const now = performance.now();
    const running = document.body.classList.contains("moving");
    const gap = now - turnedAt < 1000 ? TURNING : running ? RUNNING : WATCHING;
    setTimeout(() => request(frame), drawnAt + gap - now);
  }

  window.requestAnimationFrame = (callback) => {
    waiting.set(++count, callback);
    schedule();
    return count;
  };
  window.cancelAnimationFrame = (number) => waiting.delete(number);
  for (const kind of ["pointermove", "wheel"]) {
    document.getElementById("root").addEventListener(kind, (event) => {
      if (event.buttons || kind === "wheel") turnedAt = performance.now();
    }, { capture: true, passive: true });
  }
})();
