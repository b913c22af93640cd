// Changes of a case's tables. Each function changes the tables that it is given, and may give words for a notice.
import {state} from "./state.js";

export const NAMED = ["bearings", "parts", "loads", "bolts", "pumps", "conditions", "components"];
// The keys whose values name an entry of each of those.
export const NAMING_KEYS = {
  bearings: ["bearings", "carries", "opposite"],
  parts: ["part", "on", "drawn_in"],
  loads: ["main_load"],
};

export function isTable(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function entriesOf(value) {
  return isTable(value) ? Object.entries(value) : [];
}

/** A path as `--set` takes it. */
export function keyOf(path) {
  return path.map(step => String(step).includes(".") ? `"${step}"` : step).join(".");
}

export function valueAt(tables, path) {
  return path.reduce((node, step) => node instanceof Object && Object.hasOwn(node, step) ? node[step] : undefined, tables);
}

/** Each single value, with its path. */
export function* leavesOf(value, path = []) {
  if (typeof value !== "object") yield [path, value];
  else for (const [step, own] of Object.entries(value)) yield* leavesOf(own, [...path, step]);
}

/** With no value, the key goes; and so does a table that is left empty, unless it is an entry with a name. */
export function put(tables, path, value) {
  const above = path.slice(0, -1);
  const last = path.at(-1);
  let holder = valueAt(tables, above);
  if (value !== undefined) {
    if (!(holder instanceof Object)) put(tables, above, holder = {});
    holder[last] = value;
  } else if (holder instanceof Object) {
    if (Array.isArray(holder)) holder.splice(last, 1);
    else delete holder[last];
    const isEntry = (above.length === 2 && NAMED.includes(above[0])) || typeof above.at(-1) === "number";
    if (above.length && !Object.keys(holder).length && !isEntry) put(tables, above, undefined);
  }
}

export function freeName(tables, group, wanted) {
  const stem = wanted.replace(/\d+$/, "");
  let name = wanted;
  for (let number = 2; valueAt(tables, [group, name]) !== undefined; number++) name = `${stem}${number}`;
  return name;
}

/** Rename the keys of a table, in their order. Those that get no name go. */
function renameKeys(table, nameOf) {
  const entries = Object.entries(table);
  for (const [key] of entries) delete table[key];
  for (const [key, value] of entries.filter(([key]) => nameOf(key) !== undefined)) table[nameOf(key)] = value;
}

/** Make all that names an entry follow it: to its new name, or with none out of the case. */
function follow(tables, group, old, name) {
  // The copies of a mirrored or repeated bearing have its name, and then their number.
  const isCopy = own => String(own).startsWith(`${old}_`) && /^_\d+$/.test(own.slice(old.length))
    && group === "bearings" && valueAt(tables, [group, own]) === undefined;
  const followed = own => own === old || isCopy(own) ? name && name + own.slice(old.length) : own;
  for (const [path, value] of [...leavesOf(tables)].reverse()) {
    const key = path.findLast(step => !/^\d+$/.test(step));
    if (NAMING_KEYS[group]?.includes(key) && followed(value) !== value) put(tables, path, followed(value));
  }
  const changes = [tables.timeline?.changes].flat().map(each => each?.set);
  const byKey = [tables.tolerances, ...entriesOf(tables.conditions).map(([, own]) => own.set), ...changes];
  for (const table of byKey.filter(isTable)) {
    if (isTable(table[group])) renameKeys(table[group], followed);
    renameKeys(table, key => {
      const [, first, entry, rest] = key.match(/^([^.]+)\.("[^"]*"|[^.]+)(.*)$/) ?? [];
      if (first !== group) return key;
      const now = followed(entry.replaceAll('"', ""));
      return now && keyOf([group, now]) + rest;
    });
  }
}

/** Why an entry cannot have a name; nothing if it can. */
export function faultOfName(holder, name) {
  if (!name || name === "__proto__" || name.includes('"')) return `"${name}" cannot be a name.`;
  return isTable(holder) && Object.hasOwn(holder, name) ? `The name "${name}" is taken.` : "";
}

export function rename(tables, group, old, name) {
  renameKeys(tables[group], key => key === old ? name : key);
  follow(tables, group, old, name);
}

export function copy(tables, group, name) {
  const copied = freeName(tables, group, name);
  tables[group][copied] = structuredClone(tables[group][name]);
  return copied;
}

/** What cannot be without the entry goes with it: a part's loads and bolts, and a bearing's own parts. */
export function remove(tables, group, name) {
  const needsIt = own => group === "parts" ? own.part === name : group === "bearings" && String(own.bearings) === name;
  const dependants = NAMED.flatMap(other => entriesOf(tables[other]).filter(([, own]) => needsIt(own)).map(([key]) => [other, key]));
  const gone = dependants.flatMap(([other, key]) => remove(tables, other, key));
  put(tables, [group, name], undefined);
  follow(tables, group, name, undefined);
  return [keyOf([group, name]), ...gone];
}

/** A choice from a library replaces the constants that were typed, since these would override it. */
function replacing(name, typed) {
  const {Material, Liquid, Gas} = state.catalogue.schema.definitions;
  const known = {...Gas.properties, ...Liquid.properties, ...Material.properties};
  const words = typed.map(key => known[key]?.title ?? key).join(", ");
  return typed.length ? `The constants of ${name} replace those that were typed: ${words}. Undo brings these back.` : "";
}

export function chooseMaterial(tables, path, name) {
  const typed = entriesOf(valueAt(tables, path)).map(([key]) => key).filter(key => key !== "name" && key !== "source");
  put(tables, path, name);
  return replacing(name, typed);
}

/** With no name, the fluid keeps the library's constants as typed ones. */
export function chooseFluid(tables, name) {
  const {fluids, schema} = state.catalogue;
  const {name: old, ...written} = isTable(tables.fluid) ? tables.fluid : {};
  if (!name) {
    const {source, ...constants} = fluids[old] ?? {};
    if (written.viscosity) delete constants.viscosity_points;
    tables.fluid = {...constants, ...written};
    return "";
  }
  const known = schema.definitions[fluids[name].kind === "gas" ? "Gas" : "Liquid"].properties;
  const isKept = key => key in known && ["temperature", "turbulence", "bulk_modulus", "ambient_pressure"].includes(key);
  tables.fluid = {name, temperature: "20 degC", ...Object.fromEntries(Object.entries(written).filter(([key]) => isKept(key)))};
  const words = replacing(name, Object.keys(written).filter(key => !isKept(key) && key !== "kind" && key !== "source"));
  return written.temperature ? words : `${words} Its supply temperature is set to 20 degC.`.trim();
}
