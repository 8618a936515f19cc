// The address holds the reader's choice, so that it can be sent, reloaded and gone back to.
// A choice is the place of a view, and perhaps a community's id and a node's number.

const VIEW_KEY = data.series ? "snapshot" : "level";

function addressOf({ place, id, number }) {
  const fields = new URLSearchParams();
  if (place !== data.start) fields.set(VIEW_KEY, data.views[place].name);
  if (id !== undefined) fields.set("community", id);
  if (number !== undefined) fields.set("node", data.names[number]);
  return `#${fields}`;
}

/** A bare id, as in #5, is a community. What the page does not have is ignored. */
function choiceInAddress() {
  const fields = new URLSearchParams(location.hash.slice(1).replace(/^(?=\d+$)/, "community="));
  const place = data.views.findIndex(({ name }) => name === fields.get(VIEW_KEY));
  const number = data.names.indexOf(fields.get("node"));
  return {
    place: place < 0 ? data.start : place,
    id: /^-?\d+$/.test(fields.get("community")) ? Number(fields.get("community")) : undefined,
    number: number < 0 ? undefined : number,
  };
}
