// The projects that undo and redo go through. They are kept in the browser, so that a reload loses none.

const MOST_KEPT = 50;
const MOST_TABS = 10;

/** @typedef {import("./project.js").Project} Project */

/** @template T @param {IDBRequest<T>} request @returns {Promise<T>} */
function answerTo(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

export class History {
  /** @type {Project[]} Neighbours share most of their parts, in the database too. */
  projects = [];
  place = -1;
  /** Each tab has a history of its own, so none overwrites another's. */
  tab = String(Math.random());
  /** @type {IDBDatabase | undefined} */
  database;

  /** @param {(error: unknown) => void} onFailure Called if the browser will not keep them. */
  constructor(onFailure) {
    this.onFailure = onFailure;
  }

  async load() {
    try {
      const opening = indexedDB.open("cabletrench");
      opening.onupgradeneeded = () => opening.result.createObjectStore("work");
      this.database = await answerTo(opening);
      const work = this.database.transaction("work").objectStore("work");
      const [tabs, own] = [(await answerTo(work.get("tabs"))) ?? [], sessionStorage.getItem("tab")];
      // A new tab goes on from the latest work.
      const stored = tabs.length > 0 ? await answerTo(work.get(tabs.includes(own) ? own : tabs[0])) : undefined;
      // A duplicate of a tab inherits its name, so only a reload may keep it.
      const [arrival] = performance.getEntriesByType("navigation");
      if (own && arrival instanceof PerformanceNavigationTiming && arrival.type === "reload") this.tab = own;
      sessionStorage.setItem("tab", this.tab);
      if (stored?.version !== 1) return;
      [this.projects, this.place] = [stored.projects, stored.place];
      this.save();
    } catch (error) {
      this.onFailure(error);
    }
  }

  /** @returns {Project | undefined} */
  get current() {
    return this.projects[this.place];
  }

  /** @param {Project} project */
  add(project) {
    this.projects = [...this.projects.slice(0, this.place + 1), project].slice(-MOST_KEPT);
    this.place = this.projects.length - 1;
    this.save();
  }

  /** @param {number} steps */
  canGo(steps) {
    return this.projects[this.place + steps] !== undefined;
  }

  /** @param {number} steps */
  go(steps) {
    if (this.canGo(steps)) this.place += steps;
    this.save();
  }

  /** It waits for the page to send off its solve, as storing a town takes a moment. */
  save() {
    setTimeout(() => {
      const saving = this.database?.transaction("work", "readwrite");
      if (!saving) return;
      saving.onabort = () => this.onFailure(saving.error);
      const work = saving.objectStore("work");
      work.put({ version: 1, projects: this.projects, place: this.place }, this.tab);
      const listing = work.get("tabs");
      listing.onsuccess = () => {
        const tabs = [...new Set([this.tab, ...(listing.result ?? [])])];
        for (const oldest of tabs.splice(MOST_TABS)) work.delete(oldest);
        work.put(tabs, "tabs");
      };
    });
  }
}
