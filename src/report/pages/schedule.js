// A long table that shows one page of its rows at a time, and all of them on paper.

const ROWS_A_PAGE = 200;

/** @typedef {{title: string, headers: string[], rows: (string | number | null)[][]}} Listed */

class Schedule {
  /** @param {Listed} listed @param {(row: number) => void} choose */
  constructor({ title, headers, rows }, choose) {
    this.rows = rows;
    this.choose = choose;
    this.first = 0;
    this.selected = -1;
    this.body = element("tbody", {});
    this.position = element("span", {});
    const titles = headers.map((header, column) => element("th", { className: rows.some((row) => typeof row[column] === "string") ? "text" : "" }, header));
    const head = element("thead", {}, element("tr", {}, ...titles));
    this.box = element("div", { className: "scroll" }, element("table", {}, head, this.body));
    /** @param {string} label @param {number} pages */
    const turn = (label, pages) => element("button", { onclick: () => this.show(this.first + pages * ROWS_A_PAGE) }, label);
    const pager = element("div", { className: "bar hint", hidden: rows.length <= ROWS_A_PAGE }, turn("Previous", -1), turn("Next", 1), this.position);
    this.section = element("section", {}, element("h2", {}, title), this.box, pager);
    window.addEventListener("beforeprint", () => this.fill(0, rows.length));
    window.addEventListener("afterprint", () => this.show(this.first));
    this.show(0);
  }

  /** @param {number} first @param {number} end */
  fill(first, end) {
    const all = document.createDocumentFragment();
    this.rows.slice(first, end).forEach((cells, place) => {
      const shown = cells.map((cell) => element("td", { className: typeof cell === "string" ? "text" : "" }, typeof cell === "number" ? rounded(cell) : (cell ?? "")));
      const onclick = () => this.choose(first + place);
      const onkeydown = (/** @type {KeyboardEvent} */ event) => event.key !== "Enter" || onclick();
      all.append(element("tr", { tabIndex: 0, className: first + place === this.selected ? "selected" : "", onclick, onkeydown }, ...shown));
    });
    this.body.replaceChildren(all);
  }

  /** @param {number} first */
  show(first) {
    if (first < 0 || (first > 0 && first >= this.rows.length)) return;
    this.first = first;
    this.fill(first, first + ROWS_A_PAGE);
    this.position.textContent = `${rounded(first + 1)} to ${rounded(first + this.body.rows.length)} of ${rounded(this.rows.length)}`;
  }

  /** @param {number} row -1 for none. */
  select(row) {
    this.selected = row;
    if (row >= 0 && (row < this.first || row >= this.first + ROWS_A_PAGE)) this.show(row - (row % ROWS_A_PAGE));
    [...this.body.rows].forEach((own, place) => own.classList.toggle("selected", this.first + place === row));
    const top = this.body.rows[row - this.first]?.offsetTop;
    // Only the table scrolls, so the map stays in sight.
    if (top !== undefined && Math.abs(top - this.box.scrollTop - this.box.clientHeight / 2) > this.box.clientHeight / 2 - 30) {
      this.box.scrollTop = top - this.box.clientHeight / 2;
    }
  }
}
