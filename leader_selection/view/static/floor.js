// A click or a tap on the scene, as a ray from the camera. viser's own clicks would not do: a finger
// gives none, and they wait in a connection of their own, with nothing to say when they were given.
"use strict";
function onFloorClick(callback) {
  const SLIP = { mouse: 4, pen: 8, touch: 12 }; // px that a pointer may move; more turns the camera
  const LONGEST = 1000; // ms; a hand that rests on the screen sets no goal
  const root = document.getElementById("root");
  let press = null;

  function ray({ clientX, clientY }) {
    const { camera, canvas, nodeRefFromName } = window.__viserMutable ?? {};
    const world = nodeRefFromName?.[""];
    if (!camera || !canvas || !world) return null;
    const box = canvas.getBoundingClientRect();
    const [x, y] = [(clientX - box.left) / box.width, (clientY - box.top) / box.height];
    const start = world.worldToLocal(camera.getWorldPosition(camera.position.clone()));
    const through = world.worldToLocal(start.clone().set(2 * x - 1, 1 - 2 * y, 0.5).unproject(camera));
    return [...start.toArray(), ...through.sub(start).normalize().toArray()];
  }

  const slipped = (event) =>
    Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > (SLIP[press.pointerType] ?? SLIP.mouse);

  addEventListener("pointerdown", (event) => {
    // A second finger makes it a pinch.
    press = event.isPrimary && event.button === 0 && root.contains(event.target) ? event : null;
  }, true);
  addEventListener("pointermove", (event) => press && slipped(event) && (press = null), true);
  addEventListener("pointercancel", () => (press = null), true);
  addEventListener("pointerup", (event) => {
    if (press && !slipped(event) && event.timeStamp - press.timeStamp < LONGEST) callback(ray(event), event);
    press = null;
  }, true);
}
