// The plot of the error. Its scale is logarithmic, since the error decays exponentially.
"use strict";
function drawPlot({ points, span: [start, end], at }) {
  const [LEFT, RIGHT, TOP, BOTTOM] = [36, 296, 6, 94];
  const LINES = 5; // at most, between the top one and the bottom
  const ROUNDING = 1e-13; // A smaller error is zero but for rounding, and would flatten the rest.
  const errors = points.filter((point) => point?.[1] > ROUNDING).map(([, error]) => error);
  const greatest = Math.max(0.01, ...errors);
  const high = Math.ceil(Math.log10(greatest));
  const decades = Math.max(2, high - Math.floor(Math.log10(Math.min(greatest, ...errors))));
  const step = Math.ceil(decades / LINES);
  const low = high - step * Math.ceil(decades / step);
  const x = (time) => (LEFT + ((RIGHT - LEFT) * (time - start)) / (end - start || 1)).toFixed(1);
  const y = (power) => (TOP + ((BOTTOM - TOP) * (high - Math.max(power, low))) / (high - low)).toFixed(1);

  function shape(kind, attributes, text = "") {
    const element = document.createElementNS("http://www.w3.org/2000/svg", kind);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return element;
  }

  const axes = [
    shape("text", { x: LEFT, y: 108 }, `${start.toFixed(0)} s`),
    shape("text", { x: (LEFT + RIGHT) / 2, y: 108, "text-anchor": "middle" }, "error"),
    shape("text", { x: RIGHT, y: 108, "text-anchor": "end" }, `${end.toFixed(0)} s`),
  ];
  for (let power = low; power <= high; power += step) {
    const label = Math.abs(power) > 3 ? `1e${power}` : Number(`1e${power}`);
    axes.push(
      shape("line", { x1: LEFT, x2: RIGHT, y1: y(power), y2: y(power) }),
      shape("text", { x: LEFT - 4, y: y(power), dy: 3, "text-anchor": "end" }, label),
    );
  }
  document.getElementById("axes").replaceChildren(...axes);
  // A null is a gap in the data. Each stretch begins with a dot, so that a lone point shows.
  const line = points.map((point, i) => {
    if (!point) return "";
    const place = `${x(point[0])},${y(Math.log10(point[1]))}`;
    return points[i - 1] ? `L${place}` : `M${place}h0`;
  });
  document.getElementById("curve").setAttribute("d", line.join(""));
  for (const name of ["x1", "x2"]) {
    document.getElementById("cursor").setAttribute(name, at === undefined ? -10 : x(at));
  }
}
