// The page: it shows the reader's choice, and listens for the next.

const map = new CommunityMap(byId("map"), choose);
const panel = byId("panel");

/** As in address.js. */
let choice;
/** The table of all communities, with its sort, and how the reader has left it. */
let list;

const isNarrow = () => getComputedStyle(panel).position === "static";

/** Choose a community of the view that is shown, and perhaps one of its nodes. */
function choose(label, node) {
  go({ place: view.place, id: view.idOf(label), number: view.graph.numbers[node] });
}

/** A node is followed to another view. So is a community, but only through time. */
function showView(place) {
  const { id, number } = choice;
  go({ place, id: data.series && number === undefined ? id : undefined, number }, false);
}

function goBack() {
  go({ place: view.place });
}

function go(next, takesFocus = true) {
  history.pushState(null, "", addressOf(next));
  show(next, takesFocus);
}

function show(next, takesFocus) {
  if (list?.element.isConnected) {
    Object.assign(list, { top: panel.scrollTop, pageTop: scrollY, focus: document.activeElement });
  }
  if (next.place !== choice?.place) enterView(next.place);
  const node = view.graph.nodeWith(next.number);
  let label = view.labelWith(next.id);
  if (node !== undefined && !view.furtherOf(node).includes(label)) label = view.labels[node];
  choice = { ...next, id: label === undefined ? next.id : view.idOf(label) };

  if (label !== undefined) showPanel(label, node, takesFocus);
  else if (data.series && (next.id ?? next.number) !== undefined) showAbsence(next);
  else showList(takesFocus);
  showScene(label, node);
  fromKinds("update", choice);
}

/** A row of the head of the page, which is hidden if it has nothing to say. */
function say(id, content) {
  fill(byId(id), content);
  byId(id).hidden = byId(id).previousElementSibling.hidden = !content;
}

function enterView(place) {
  view = viewAt(place);
  list = undefined;
  say("found", data.series ? `In ${view.name}: ${view.found}` : view.found);
  say("sure", view.sure);
  say("note", view.note);
  byId("sure-title").textContent = view.communities.length ? "How sure" : "Why";
  byId("key").textContent = keyOfMap().join(" · ");
  byId("level").value = place;
  byId("earlier").disabled = place === 0;
  byId("later").disabled = place === data.views.length - 1;
  search();
}

const backButton = () => button(goBack, `← All ${words.communities}`);

/** On a phone, the map and the top of the panel come into view together. */
function showPanel(label, node, takesFocus) {
  fill(panel, backButton(), node !== undefined && aboutNode(node), aboutCommunity(label, node));
  panel.scrollTop = 0;
  if (!takesFocus) return;
  panel.focus({ preventScroll: true });
  if (isNarrow()) byId("map-box").scrollIntoView();
}

/** The reader follows a community or a node through a snapshot that lacks it. */
function showAbsence({ id, number }) {
  const name = number === undefined ? titleOfId(id) : isolated(data.names[number]);
  const history = number !== undefined && historyOfNode(number);
  fill(panel, backButton(), paragraph(name, ` is not in ${view.name}.`), history);
}

function showList(takesFocus) {
  list ??= { element: tableOfCommunities(), top: 0, pageTop: scrollY };
  fill(panel, data.series && make("h2", {}, isolated(view.name)), list.element);
  panel.scrollTop = list.top;
  if (!takesFocus) return;
  const hadFocus = list.focus?.isConnected && list.focus !== document.body;
  (hadFocus ? list.focus : panel).focus({ preventScroll: true });
  if (isNarrow()) scrollTo(0, list.pageTop);
}

function writeHead() {
  document.title = byId("title").textContent = data.title;
  say("read", data.read);
  say("removed", data.removed);
  say("changes", data.series ? eventsInWords() : data.changes && changesSincePrevious());
  say("left-out", data.leftOut);
  byId("call").textContent = data.call ?? "The result does not record its call.";
  byId("version").textContent = `(${data.version})`;
}

function writeControls() {
  const option = ({ name, ids, remark }, value) => {
    const found = counted(ids.length, "community", "communities");
    return make("option", { value }, `${name}: ${found}`, remark && ` (${remark})`);
  };
  fill(byId("level"), data.views.map(option));
  byId("views").hidden = data.views.length < 2;
  byId("earlier").hidden = byId("later").hidden = !data.series;
  byId("level-title").textContent = capital(VIEW_KEY);
  byId("search-title").textContent = `Find a ${words.node} or #id`;
  byId("save").textContent = `Save ${words.nodes} as CSV`;
  byId("save-table").textContent = `Save ${words.communities} as CSV`;
}

function listen() {
  const clicks = {
    earlier: () => showView(view.place - 1),
    later: () => showView(view.place + 1),
    save: saveNodes,
    "save-table": saveCommunities,
    "save-map": savePicture,
    "zoom-in": () => map.zoom(ZOOM_STEP),
    "zoom-out": () => map.zoom(1 / ZOOM_STEP),
    "zoom-all": () => map.showAll(),
  };
  for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
  byId("level").addEventListener("change", ({ target }) => showView(Number(target.value)));
  byId("search").addEventListener("input", search);
  byId("search").addEventListener("keydown", ({ key }) => {
    if (key === "Enter") byId("matches").querySelector("button")?.click();
  });
  addEventListener("keydown", ({ key, target }) => {
    const clearsSearch = target === byId("search") && target.value;
    if (key === "Escape" && !clearsSearch && !list?.element.isConnected) goBack();
  });
  addEventListener("popstate", () => show(choiceInAddress(), true));
  // On the way back to this page, a browser may restore the box of levels by itself.
  addEventListener("pageshow", () => (byId("level").value = view.place));
}

writeHead();
writeControls();
fill(byId("overview"), fromKinds("overview"));
fill(byId("appendix"), fromKinds("appendix"));
listen();
show(choiceInAddress(), false);
