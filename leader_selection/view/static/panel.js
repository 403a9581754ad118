// The buttons, the figures and the robots' health. Whatever the server sends is shown as text.
"use strict";
(() => {
  const SILENCE = 2000; // ms without a word from the server, after which it counts as lost
  const STOP_DEADLINE = 2000; // longer than the server waits for the swarm's answer
  const ELSEWHERE = "Use the hardware stop, or run: leader-selection stop";
  const TICKETS_KEPT = 50; // about ten seconds' worth
  const BESIDE_THE_NAME = 30; // letters; more words get lines of their own
  const NOTHING = { text: "", tone: "plain" };
  const MEMBER_ORDERS = { leave: "Send out", join: "Call in", remove: "Taken away" };
  const ENDINGS = {
    swarm: "The swarm was ended, and its page with it.",
    server: "The page's server was ended. That stops no robot, and Stop no longer works from here.",
    replay: "The page's server was ended.",
  };

  const element = (id) => document.getElementById(id);
  const shown = {};
  const tickets = []; // the server's recent tickets, each with the time at which it came
  let socket, state, heardAt = performance.now();
  let owed = null; // a Stop of this tab that the server has not yet acknowledged
  let ending = ""; // how the server said that it ended, if it did
  let [dragging, reconnected, tokenIsOld] = [false, false, false];

  function write(target, text) {
    if (target.textContent !== text) target.textContent = text;
  }

  function isNew(key, value) {
    const [last, text] = [shown[key], JSON.stringify(value)];
    shown[key] = text;
    return text !== last;
  }

  function paint(id, { text, tone } = NOTHING) {
    write(element(id), text);
    if (element(id).dataset.tone !== tone) element(id).dataset.tone = tone;
  }

  const isOpen = () => socket.readyState === WebSocket.OPEN;
  const isLost = () => !state || reconnected || !isOpen() || performance.now() - heardAt > SILENCE;

  // The ticket is the last that had come when the hand moved: a busy tab takes its events late.
  // By it the server drops a command that was long on its way, or that a Stop came after.
  function send(event, verb, value, more) {
    if (isLost()) return paint("notice", { text: "Not sent: there is no connection to the page's server.", tone: "bad" });
    const { ticket } = tickets.findLast(({ at }) => at <= (event?.timeStamp ?? Infinity)) ?? { ticket: -1 };
    socket.send(JSON.stringify({ do: verb, value, ticket, ...more }));
  }

  const sendStop = () => isOpen() && socket.send(JSON.stringify({ do: "stop", value: owed.number }));

  function stop() {
    owed = { number: Math.floor(Math.random() * 1e9), at: performance.now() };
    sendStop();
    showHalt();
  }

  function showHalt() {
    if (!owed) {
      const known = !ending && !(isLost() && state?.halt?.tone !== "bad");
      return paint("halt", known ? state?.halt : NOTHING);
    }
    if (!isOpen()) return paint("halt", { text: `NOT STOPPED: there is no connection to the page's server. ${ELSEWHERE}`, tone: "bad" });
    if (performance.now() - owed.at < STOP_DEADLINE) return paint("halt", { text: "Stopping…", tone: "plain" });
    paint("halt", { text: `STOP NOT CONFIRMED: the page's server does not answer. ${ELSEWHERE}`, tone: "bad" });
  }

  function showPhase({ phase, alarm, problem = "", old = true, moving = false }) {
    paint("phase", phase);
    write(element("alarm"), alarm);
    write(element("problem"), problem);
    document.body.classList.toggle("old", old);
    document.body.classList.toggle("moving", moving);
    if (isNew("phase", phase.text)) document.title = `${phase.text} · leader_selection`;
  }

  function showLoss() {
    if (isNew("lost", true)) paint("notice");
    const [text, tone, alarm] = describeLoss();
    showPhase({ phase: { text, tone }, alarm, old: !state?.finished });
  }

  function describeLoss() {
    if (tokenIsOld) return ["wrong token", "bad", "The page's server has started again, with a new token. Open the address that it printed."];
    if (state?.finished) return ["finished", "plain", ending ? "The run has ended, and so has the page's server." : "The run has ended. The page's server does not answer."];
    if (ending) return ["ended", "plain", ENDINGS[state?.mode === "replay" ? "replay" : ending]];
    const danger = state?.mode === "replay" ? "" : " This picture is old, and Stop may not work from here.";
    return ["no connection", "bad", `The page's server does not answer.${danger}`];
  }

  function showRobots(robots) {
    const list = element("robots");
    while (list.children.length > robots.length) list.lastChild.remove();
    robots.forEach(([name, mark, words, orders = []], i) => {
      const row = list.children[i] ?? list.appendChild(document.createElement("li"));
      if (!row.firstChild) row.append(...["b", "span", "menu"].map((tag) => document.createElement(tag)));
      row.className = mark;
      write(row.children[0], name);
      write(row.children[1], words);
      row.children[1].classList.toggle("long", words.length > BESIDE_THE_NAME);
      if (isNew(`orders ${i}`, [name, orders]) || row.lastChild.children.length !== orders.length) {
        row.lastChild.replaceChildren(...orders.map((verb) => memberButton(verb, name)));
      }
    });
  }

  function memberButton(verb, name) {
    const button = document.createElement("button");
    button.dataset.label = MEMBER_ORDERS[verb]; // Drawn by the style, so a row's text is the robot's.
    button.setAttribute("aria-label", `${MEMBER_ORDERS[verb]}: ${name}`);
    button.addEventListener("click", (event) => {
      button.blur();
      send(event, verb, name);
    });
    return button;
  }

  function show() {
    isNew("lost", false);
    document.body.dataset.mode = state.mode;
    showPhase({ old: false, ...state });
    showHalt();
    paint("notice", state.notice);
    paint("arrival", state.arrival);
    const { mode, arrival, incidents } = state;
    const outcome = { mode, arrival, incidents, span: mode === "replay" ? state.plot.span : [0, 0] };
    if (isNew("outcome", outcome)) drawOutcome(outcome, (time) => send(null, "seek", time));
    const texts = { title: state.title, mission: state.mission ?? "", ...state.figures };
    for (const [id, text] of Object.entries(texts)) write(element(id), text);
    for (const [id, on] of Object.entries({ goals: state.goals, ...state.view })) {
      if (isNew(id, on)) element(id).checked = on;
    }
    if (isNew("sighted", state.sighted)) element("sighted").hidden = !state.sighted;
    if (isNew("flies", state.flies)) element("flight").hidden = !state.flies;
    if (isNew("robots", state.robots)) showRobots(state.robots ?? []);
    if (isNew("plot", state.plot)) drawPlot(state.plot);
    if (state.mode === "replay") {
      [element("seek").min, element("seek").max] = state.plot.span;
      if (!dragging && isNew("at", state.plot.at)) element("seek").value = state.plot.at;
      if (isNew("pace", state.speed)) element("pace").value = state.speed;
    } else if (isNew("shapes", state.shapes)) {
      element("shape").replaceChildren(...state.shapes.map((shape) => new Option(shape)));
    }
  }

  function hear(news) {
    heardAt = performance.now();
    if (news.ended) {
      ending = news.ended;
      return showLoss();
    }
    if (news.stops.includes(owed?.number)) owed = null;
    if (reconnected) {
      // A Stop that was lost with the connection is given now, but not to another server's swarm.
      if (owed && news.server === state.server) return isNew("owed", owed.number) && sendStop();
      // The scene must start afresh too, and viser tries only while it has the focus.
      socket.onmessage = null;
      return location.reload();
    }
    state = news;
    if (tickets.push({ ticket: news.ticket, at: heardAt }) > TICKETS_KEPT) tickets.shift();
    show();
  }

  function connect() {
    const address = `${location.host}${location.pathname.replace(/\/$/, "")}/panel`;
    socket = new WebSocket(`${location.protocol.replace("http", "ws")}//${address}`);
    socket.onopen = () => {
      reconnected = Boolean(state);
      delete shown.owed;
    };
    socket.onmessage = (message) => hear(JSON.parse(message.data));
    socket.onclose = () => {
      setTimeout(connect, 1000);
      // A websocket does not tell why it was refused.
      fetch(`${location.protocol}//${address}`).then(({ status }) => status === 401, () => false).then((refused) => (tokenIsOld = refused));
    };
  }

  setInterval(() => {
    showHalt();
    if (ending || (isLost() && (state || performance.now() - heardAt > SILENCE))) showLoss();
  }, 250);

  onFloorClick((ray, event) => state?.goals && send(event, "goal", ray));
  // Stop acts as it is pressed, so a finger that slides off still stops. A key gives only a click.
  element("stop").addEventListener("pointerdown", stop);
  element("stop").addEventListener("click", (event) => event.detail === 0 && stop());
  for (const button of document.querySelectorAll("button[data-do]")) {
    button.addEventListener("click", (event) => {
      button.blur(); // Or a later touch of the space bar would release or start again.
      send(event, button.dataset.do);
    });
  }
  for (const id of ["goals", "follow", "names"]) {
    element(id).addEventListener("change", (event) => send(event, id, element(id).checked));
  }
  element("formation").addEventListener("submit", (event) => {
    event.preventDefault();
    send(event, "formation", element("shape").value, { spacing: element("spacing").value });
  });
  element("errand").addEventListener("submit", (event) => {
    event.preventDefault();
    send(event, "mission", element("plan").value);
  });
  element("pace").addEventListener("change", (event) => send(event, "speed", Number(element("pace").value)));
  element("seek").addEventListener("input", (event) => send(event, "seek", element("seek").valueAsNumber));
  element("seek").addEventListener("pointerdown", () => (dragging = true));
  for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, () => (dragging = false));
  // viser turns the camera by the arrow keys, wherever they are pressed.
  for (const id of ["bar", "side"]) element(id).addEventListener("keydown", (event) => event.stopPropagation());
  connect();
})();
