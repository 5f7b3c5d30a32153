// From the files and options that a caller gives to what the solver's module takes.

const FILE_OPTIONS = ["streets", "roots", "obstacles", "built", "start"];
const REPEATABLE = ["require", "forbid", "existing", "with", "without", "trenchFactor", "column", "root"];
const FOLLOWING = ["onProgress", "onMessage", "signal"];
/** @type {Record<string, string>} */
const RECORDS = { certificate: "proof.jsonl.gz", trace: "trace.jsonl" };

/** Of an option, or of a field of a result. @param {string} name @returns {string} */
export function camelCase(name) {
  return name.replace(/^--/, "").replace(/[-_](.)/g, (_, letter) => letter.toUpperCase());
}

/** @param {any} value @returns {any} */
export function keysInCamelCase(value) {
  /** @type {Map<string, string>} */
  const known = new Map();
  /** @param {any} own @returns {any} */
  const converted = (own) => {
    if (typeof own !== "object" || own === null) return own;
    if (Array.isArray(own)) return own.map(converted);
    /** @type {Record<string, any>} */
    const object = {};
    for (const key in own) {
      if (!known.has(key)) known.set(key, camelCase(key));
      object[known.get(key) ?? key] = converted(own[key]);
    }
    return object;
  };
  return converted(value);
}

/** @param {unknown} value @returns {value is Record<string, any>} */
const isRecord = (value) => typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** JSON has no infinity, and would make null of it. @param {unknown} value @returns {unknown} */
function sendable(value) {
  if (Array.isArray(value)) return value.map(sendable);
  return typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
}

/** One for each time that the command line would have the option. @param {string} keyword @param {any} value @returns {unknown[]} */
function valuesOf(keyword, value) {
  /** @param {any} own */
  const isPosition = (own) => Array.isArray(own) && own.length === 2 && own.every((part) => typeof part === "number");
  if (keyword.endsWith("imeLimit") && value === Infinity) return [];
  if (keyword === "root") return (Array.isArray(value) && !isPosition(value) ? value : [value]).map((root) => (isPosition(root) ? root.join(",") : root));
  if (keyword === "crs" && typeof value === "number") return [`EPSG:${value}`];
  if (keyword === "column" && isRecord(value)) return Object.entries(value);
  if (keyword === "trenchFactor" && isRecord(value)) {
    return Object.entries(value).flatMap(([property, factors]) => Object.entries(factors).map((rule) => [property, ...rule]));
  }
  if (isRecord(value)) return [Object.entries(value)];
  return REPEATABLE.includes(keyword) && Array.isArray(value) ? value : [value];
}

/** @param {string} what @param {unknown} content @returns {Promise<Uint8Array>} */
async function bytesOf(what, content) {
  if (typeof content === "string") return new TextEncoder().encode(content);
  if (content instanceof Blob) return new Uint8Array(await content.arrayBuffer());
  if (content instanceof ArrayBuffer) return new Uint8Array(content);
  if (content instanceof Uint8Array) return content;
  throw new TypeError(`${what} must be text, bytes, a Blob, a result, or { name, content }`);
}

export class Request {
  /** @type {Map<string, Uint8Array>} */
  files = new Map();

  /** @param {string} command @param {Record<string, any>} fields Those of `native/request.rs`. */
  constructor(command, fields) {
    /** @type {Record<string, any>} */
    this.fields = { command, arguments: [], options: [], outputs: [], ...fields };
  }

  /**
   * @param {string} command
   * @param {Record<string, unknown>} given
   * @param {Record<string, any>} options
   */
  static async of(command, given, options) {
    const request = new Request(command, {});
    for (const [what, source] of Object.entries(given)) request.fields.arguments.push(await request.add(what, source));
    for (const [keyword, value] of Object.entries(options)) {
      const name = keyword.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
      /** @param {unknown} own */
      const set = (own) => request.fields.options.push([name, sendable(own)]);
      if (keyword === "certificate" && command === "verify") {
        set(await request.add(keyword, value));
      } else if (value === undefined || value === null || FOLLOWING.includes(keyword)) {
        continue;
      } else if (keyword === "files") {
        for (const source of value) await request.add("file", source);
      } else if (FILE_OPTIONS.includes(keyword)) {
        for (const source of [value].flat()) set(await request.add(keyword, source));
      } else if (keyword in RECORDS) {
        if (value) set(RECORDS[keyword]);
        if (value) request.fields.outputs.push(RECORDS[keyword]);
      } else {
        valuesOf(keyword, value).forEach(set);
      }
    }
    return request;
  }

  /**
   * Takes a file in, and returns how an option names it.
   * @param {string} what Its name, unless it has one.
   * @param {any} source
   */
  async add(what, source) {
    const content = typeof source?.render === "function" ? await source.bytes("json") : (source?.content ?? source);
    const [bytes, own] = [await bytesOf(what, content), source?.name || what];
    let name = own;
    for (let count = 2; this.files.has(name) && this.files.get(name) !== bytes; count++) name = `${count}/${own}`;
    this.files.set(name, bytes);
    return source?.layer ? `${name}:${source.layer}` : name;
  }
}
