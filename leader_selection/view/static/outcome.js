// The incidents: as a list and, in playback, as marks on the time line, which ends with the arrival.
"use strict";
function drawOutcome({ mode, arrival, incidents, span: [start, end] }, seek) {
  const make = (kind, properties) => Object.assign(document.createElement(kind), properties);
  const seconds = (time) => time.toFixed(1);
  const share = (time) => 100 * Math.min(1, Math.max(0, (time - start) / (end - start || 1)));

  function heading({ code, robots, time, until }) {
    const when = until === null ? `from ${seconds(time)}` : until > time ? `${seconds(time)}–${seconds(until)}` : seconds(time);
    const who = robots.length > 4 ? `${robots.length} robots` : robots.join(", ");
    return [`${when} s`, code.replaceAll("_", " "), who].filter(Boolean).join(" · ");
  }

  // Live, what goes on comes first, and then the newest. Playback keeps the order of time.
  const replay = mode === "replay";
  const listed = replay ? incidents : [...incidents].reverse().sort((a, b) => b.open - a.open);
  document.getElementById("incidents").replaceChildren(...listed.map((incident) => {
    const row = make("li", { className: incident.open ? "open" : "" });
    row.append(make("b", { textContent: heading(incident) }), incident.text);
    if (replay) row.onclick = () => seek(incident.time);
    return row;
  }));
  if (!replay) return;

  const marks = incidents.map((incident) => {
    const mark = make("a", { title: `${heading(incident)}\n${incident.text}`, onclick: () => seek(incident.time) });
    const [from, to] = [share(incident.time), share(incident.until ?? end)];
    Object.assign(mark.style, { left: `${from}%`, width: `calc(${to - from}% + 8px)` });
    return [to - from, mark];
  }).sort(([a], [b]) => b - a).map(([, mark]) => mark); // A short one lies on top of a long one.
  if (arrival.text) {
    const textContent = arrival.tone === "good" ? "✓" : "✗";
    const mark = make("a", { className: "end", title: arrival.text, textContent, onclick: () => seek(end) });
    [mark.style.left, mark.dataset.tone] = ["100%", arrival.tone];
    marks.push(mark);
  }
  document.getElementById("marks").replaceChildren(...marks);
}
