// Describe elements with `h`, and `patch` the page to match. Text is only ever set as text, and
// elements are kept where they can be, so that focus, scrolling and half-typed words survive.

const SVG = "http://www.w3.org/2000/svg";
const described = new WeakMap();

/** Describe an element. `tag` may carry classes, as in "td.number". Empty children are skipped. */
export function h(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const all = [...classes, attributes?.class].filter(Boolean).join(" ");
  return { name, attributes: { ...attributes, class: all || null }, children: kept(children) };
}

function kept(children) {
  return children.flat(Infinity).filter((child) => child || child === 0);
}

/** Make the children of `parent` match their descriptions. */
export function patch(parent, descriptions) {
  const wanted = kept(descriptions);
  const keys = new Set(wanted.map((each) => each.attributes?.key));
  for (const node of [...parent.childNodes]) {
    const key = described.get(node)?.key;
    if (key !== undefined && !keys.has(key)) node.remove();
  }
  wanted.forEach((description, place) => {
    let node = parent.childNodes[place];
    if (!node || !suits(node, description)) {
      const made = create(description, parent);
      const isWantedLater = described.get(node)?.key !== undefined;
      if (node && !isWantedLater) node.replaceWith(made);
      else parent.insertBefore(made, node ?? null);
      node = made;
    }
    update(node, description);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function suits(node, description) {
  if (!description.name) return node.nodeType === Node.TEXT_NODE;
  return (
    node.localName === description.name && described.get(node).key === description.attributes.key
  );
}

function create(description, parent) {
  if (!description.name) return document.createTextNode("");
  const isDrawn = description.name === "svg" || parent.namespaceURI === SVG;
  return isDrawn
    ? document.createElementNS(SVG, description.name)
    : document.createElement(description.name);
}

function update(node, description) {
  if (!description.name) {
    if (node.data !== String(description)) node.data = description;
    return;
  }
  const [before, now] = [described.get(node) ?? {}, description.attributes];
  described.set(node, now);
  patch(node, description.children);
  for (const name of Object.keys({ ...before, ...now })) {
    if (name === "value") showValue(node, now.value, before.value);
    else if (before[name] !== now[name]) set(node, name, now[name]);
  }
  now.after?.(node);
}

function showValue(node, value, before) {
  const isBeingTyped = node === document.activeElement && node.localName !== "select";
  if (node.localName === "option" || value !== before || !isBeingTyped) node.value = value ?? "";
}

function set(node, name, value) {
  if (name === "key" || name === "after") return;
  if (name.startsWith("on")) node[name] = value ?? null;
  else if (value === false || value === null || value === undefined) node.removeAttribute(name);
  else node.setAttribute(name, value === true ? "" : value);
}
