// The three views: the overview, one incident, and one series. The address names the view.

const REFRESH_MS = 15000;
const AT_ONCE = { incidents: 30, charts: 10, series: 50 };
const embedded = JSON.parse(document.getElementById("answers").textContent);
const [main, search, trouble] = ["main", "#search", "#trouble"].map((s) => document.querySelector(s));
const LEARNING = "It has had too few samples to know what is usual, and until then reports only very large moves.";
const TAGS = { learning: LEARNING, absent: "It has stopped sending samples." };
let overview, charts, opened = {}, visits = 0, answeredAt;

const address = () => new URLSearchParams(location.hash.slice(1));

// Change the address without a new entry in the history. A null takes a key out.
function amend(changes) {
  const parts = address();
  for (const [key, value] of Object.entries(changes)) value == null ? parts.delete(key) : parts.set(key, value);
  history.replaceState(null, "", `#${parts}`);
}

function newCharts(dated, home) {
  const zoomed = ["from", "to"].map((key) => parseFloat(address().get(key)));
  const remember = (range) => amend({ from: range?.[0].toFixed(3), to: range?.[1].toFixed(3) });
  return new Charts(dated, home, zoomed[0] < zoomed[1] ? zoomed : null, remember);
}

// The answer, or null if there is no such thing.
async function ask(kind, id) {
  if (embedded) return JSON.parse(embedded[id ? `${kind}:${id}` : kind] ?? "null");
  const response = await fetch(`api/${kind}${id ? `?id=${encodeURIComponent(id)}` : ""}`, { signal: AbortSignal.timeout(REFRESH_MS) });
  if (response.status === 404) return null;
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return response.json();
}

const link = (kind, id, className, ...children) =>
  element("a", { className, href: `#${new URLSearchParams({ [kind]: id })}` }, ...children);
const button = (text, onclick, title = text) => element("button", { onclick, title, ariaLabel: title }, text);

// The first of `items`, and a button for more. How many are open outlasts a refresh.
function someOf(kind, items, draw, className = "") {
  const list = styled("div", className);
  const extend = (number) => {
    const from = list.children.length;
    list.append(...items.slice(from, from + number).map((item, at) => draw(item, from + at)));
    opened[kind] = Math.max(list.children.length, AT_ONCE[kind]);
    more.hidden = list.children.length >= items.length;
    more.textContent = `Show more (${count(items.length - list.children.length)} left)`;
  };
  const more = element("button", { onclick: () => extend(AT_ONCE[kind]) });
  extend(opened[kind] ?? AT_ONCE[kind]);
  return [list, more];
}

function course({ state, since, back, ended, now, dated, recovery, accepted }) {
  const began = `Began ${moment(since, dated)}`, some = recovery ? `, with ${recovery}` : "";
  if (state === "settled") return `${began}, ${accepted ? "accepted" : "taken"} as the new normal after ${span(ended - since, dated)}${some}`;
  if (back == null) return `${began}, going on for ${span(now - since, dated)}${some}`;
  const waiting = state === "open" ? ". It resolves if that holds" : "";
  return `${began}, back to usual after ${span(back - since, dated)}${waiting}`;
}

const tags = ({ state, flapping }) => [styled("span", `tag ${state}`, state), flapping && styled("span", "tag", "flapping")];
const whatMoved = ({ origin, moved, worst }) =>
  [origin ? `Likeliest origin ${origin}: ${moved}` : moved, worst && `Worst ${worst}`].map((text) => text && styled("p", "", text));

function incidentCard(incident) {
  const heading = styled("div", "row", tags(incident), styled("span", "name", incident.scope), styled("span", "faint last", incident.id.slice(0, 8)));
  return link("incident", incident.id, "card", heading, whatMoved(incident), styled("p", "faint", course(incident)));
}

const seriesTag = (tag) => tag && element("span", { className: `tag ${tag}`, title: TAGS[tag] }, tag);
const incidentList = (incidents) => incidents.length && [element("h2", {}, "Incidents"), ...someOf("incidents", incidents, incidentCard)];
const withId = (digits) => overview.incidents.filter(({ id }) => digits.length >= 4 && id.startsWith(digits.toLowerCase()));

function seriesList(series) {
  const row = ([key, name, tag]) => link("series", key, "", styled("span", "name", name), seriesTag(tag));
  return series.length ? someOf("series", series, row, "card list") : [];
}

function overviewView() {
  const { incidents, series, notes, clock, dated } = overview;
  const open = incidents.filter(({ state }) => state === "open").length;
  const [absent, learning, others] = ["absent", "learning", null].map((wanted) => series.filter(([, , tag]) => tag === wanted));
  const facts = [`${count(series.length)} series`];
  if (clock != null) facts.push(`up to ${moment(clock, dated)}${dated ? " UTC" : ""}`);
  return [
    element("h1", {}, open ? `${count(open)} open incident${open > 1 ? "s" : ""}` : "No open incidents"),
    styled("p", "faint", `${facts.join(", ")}.`, absent.length && ` ${count(absent.length)} absent.`, learning.length && ` ${count(learning.length)} still learning what is usual, where only large moves are seen.`),
    notes.map((note) => styled("p", "faint", note)),
    incidentList(incidents),
    element("h2", {}, "Series"),
    seriesList([...absent, ...learning, ...others]),
  ];
}

function searchView(text) {
  const words = text.toLowerCase().split(/\s+/);
  const found = overview.series.filter(([, name]) => words.every((word) => name.toLowerCase().includes(word)));
  return [element("h1", {}, `${count(found.length)} of ${count(overview.series.length)} series`), seriesList(found), incidentList(withId(text))];
}

function tools() {
  const keys = { value: "value", expected: "expected", range: "usual range", start: "start", alert: "alert", back: "back", thinned: "only highs and lows kept" };
  const buttons = [
    button("←", () => charts.zoom(1, -0.4), "Earlier"),
    button("→", () => charts.zoom(1, 0.4), "Later"),
    button("+", () => charts.zoom(0.5), "Zoom in"),
    button("−", () => charts.zoom(2), "Zoom out"),
    button("Reset", () => charts.show(null)),
  ];
  const legend = Object.entries(keys).map(([name, text]) => styled("span", `key ${name}`, text));
  return styled("div", "row tools", legend, styled("span", "last", buttons));
}

// A box that gets its chart once the samples have come and it is on the page.
function plot(answer, height, member) {
  const box = styled("div", "plot"), mine = charts;
  box.style.minHeight = `${height}px`;
  Promise.resolve(answer).then((series) => {
    if (mine !== charts || !box.isConnected) return;
    // A member's other alerts are drawn too, even where they went to another incident.
    const others = series?.alerts.filter(({ time }) => time !== member?.time);
    const back = member?.back == null || member.is_hint ? [] : [{ time: member.back, is_return: true }];
    if (series?.values.length) return mine.draw(box, series, member ? [member, ...others, ...back] : others, height);
    box.style.minHeight = "";
    box.append(styled("p", "faint", "No samples of this series are kept here."));
  }, complain);
  return box;
}

function incidentView(incident) {
  const { since, now, dated, members, step } = incident;
  const end = incident.back ?? incident.ended ?? now;
  const margin = Math.max((end - since) / 2, 30 * step);
  charts = newCharts(dated, [since - margin, Math.min(end + margin, Math.max(now, end + step))]);
  const when = (time) => moment(time, dated, since);
  const chart = (member, rank) => {
    const fate = member.back == null ? "not back" : `back ${when(member.back)}`;
    const times = member.is_hint ? `at ${when(member.time)}, too slight or brief for an alert of its own` : `start ${when(member.start)}, alert ${when(member.time)}, ${fate}`;
    const name = link("series", member.key, "name", `${rank + 1}. ${member.name}`);
    const heading = styled("div", "row", name, styled("span", "", member.moved), styled("span", "faint last", times));
    return styled("section", "card", heading, plot(ask("series", member.key), 130, member));
  };
  return [
    styled("h1", "row", incident.scope, tags(incident)),
    whatMoved(incident),
    styled("p", "faint", `${course(incident)}.${dated ? " Times are UTC." : ""} Its id is ${incident.id.slice(0, 8)}. Click a chart to see why it did or did not alert then.`),
    styled("p", "row", incident.labels.map((label) => styled("span", "tag", label))),
    tools(),
    someOf("charts", members, chart),
  ];
}

function seriesView(key, series) {
  const { dated, clock } = overview;
  const nameOf = (wanted) => overview.series.find(([other]) => other === wanted) ?? [wanted, wanted];
  const [, name, tag] = nameOf(key);
  charts = newCharts(dated, tag === "absent" && series.values.length ? [series.start, clock] : null);
  const line = ({ time, moved, start, is_return }) =>
    styled("p", "", styled("span", "faint", `${moment(time, dated)} `), `${is_return ? "back to usual: " : ""}${moved}, since ${moment(start, dated, time)}`);
  const sibling = (other) => styled("section", "card", link("series", other, "name", nameOf(other)[1]), plot(ask("series", other), 130));
  return [
    styled("h1", "row", name, seriesTag(tag)),
    styled("p", "faint", TAGS[tag] ?? "Click the chart to see why it did or did not alert then."),
    tools(),
    styled("section", "card", plot(series, 320)),
    incidentList(overview.incidents.filter(({ id }) => series.incidents.includes(id))),
    element("h2", {}, series.alerts.length ? "Alerts" : "No alerts"),
    series.alerts.map(line).reverse(),
    series.siblings.length && [element("h2", {}, "Its siblings"), ...series.siblings.map(sibling)],
  ];
}

// A refresh makes every element anew, so the focus goes to the like of the one that had it.
function keepingFocus(change) {
  const signs = (each) => `${each.tagName} ${each.hash ?? each.ariaLabel ?? each.textContent.replace(/\d/g, "")}`;
  const focused = main.contains(document.activeElement) && signs(document.activeElement);
  change();
  [...main.querySelectorAll("a, button")].find((each) => signs(each) === focused)?.focus({ preventScroll: true });
}

async function render(isRefresh) {
  const visit = ++visits, parts = address(), text = (parts.get("q") ?? "").trim();
  const kind = ["incident", "series"].find((each) => parts.has(each));
  if (search.value.trim() !== text) search.value = text;
  if (isRefresh || !overview) [overview, answeredAt] = [await ask("overview"), Date.now() / 1000];
  const given = parts.get(kind), id = kind === "incident" ? withId(given)[0]?.id ?? given : given;
  const answer = kind && (await ask(kind, id));
  if (visit !== visits) return;
  if (!isRefresh) opened = {};
  const asked = isRefresh ? charts?.asked : null;
  charts?.close();
  charts = null;
  let view;
  if (!kind) view = text ? searchView(text) : overviewView();
  else if (!answer) view = [element("h1", {}, `This ${kind} is not here`), ["It is too old, or another process has it.", ...overview.notes].map((note) => styled("p", "faint", note))];
  else view = kind === "incident" ? incidentView(answer) : seriesView(id, answer);
  if (charts) charts.asked = asked;
  keepingFocus(() => main.replaceChildren(...view.flat().filter(Boolean)));
  if (isRefresh || trouble.hidden) entitle(answer?.scope ?? overview.title, overview.title, null);
}

function entitle(tab, title, problem) {
  document.title = `${tab} – changemon`;
  document.getElementById("title").textContent = title;
  trouble.textContent = problem;
  trouble.hidden = !problem;
}

function complain(error) {
  const since = answeredAt ? ` since ${moment(answeredAt, true)} UTC` : "";
  entitle("Out of date", "Out of date", `This page is out of date: the service has not answered${since} (${error.message}).`);
}

const go = (isRefresh = false) => render(isRefresh).catch(complain);
search.oninput = () => {
  const to = `#${search.value.trim() ? new URLSearchParams({ q: search.value.trim() }) : ""}`;
  history[address().has("q") ? "replaceState" : "pushState"](null, "", to);
  go();
};
onhashchange = () => { scrollTo(0, 0); go(); };
matchMedia("(prefers-color-scheme: dark)").onchange = () => charts?.repaint();
if (!embedded) {
  setInterval(() => document.hidden || go(true), REFRESH_MS);
  document.onvisibilitychange = () => document.hidden || go(true);
}
go();
