// Errors and messages, with options spelled as keywords.

import { camelCase } from "./request.js";

/** @typedef {(string | [flag: string, value: string | null])[]} Parts */

/** @param {Parts} parts @returns {string} */
export function spelled(parts) {
  return parts.map((part) => (typeof part === "string" ? part : camelCase(part[0]) + (part[1] === null ? "" : `: ${JSON.stringify(part[1])}`))).join("");
}

/** Whatever the solver refuses or cannot do. */
export class CabletrenchError extends Error {
  /**
   * @param {{kind: "input" | "io" | "infeasible" | "rejected" | "stopped" | "memory" | "internal", reason: Parts, place?: Parts | null,
   *   file?: string | null, option?: string | null, command?: string}} described
   * @param {Uint8Array} [certificate]
   */
  constructor({ kind, reason, place, file, option, command }, certificate) {
    super([file, place && spelled(place), spelled(reason)].filter(Boolean).join(": "));
    this.name = "CabletrenchError";
    this.kind = kind;
    this.file = file ?? undefined;
    /** The keyword that would help. */
    this.option = option ? camelCase(option) : undefined;
    /** The message as the command would give it. */
    this.commandMessage = command ?? this.message;
    /** If one was asked for: the proof that no layout exists. */
    this.certificate = certificate;
  }
}
