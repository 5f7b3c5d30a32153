// cabletrench: an exact solver for the generalized cable-trench problem.
//
// Errors. A function that returns a cabletrench_code returns CABLETRENCH_OK, or else sets its
// outputs to NULL or 0 and leaves a message for cabletrench_error_message. Nothing unwinds into
// the caller. NULL, text that is not UTF-8 and sizes that cannot be right are CABLETRENCH_MISUSE.
//
// Ownership. A handle is freed once, by its own _free function, which accepts NULL. Handles may be
// freed in any order: each keeps what it needs of the others. Text and arrays that are passed in
// are copied. A const pointer that is handed out lives as long as the handle that it came from.
//
// Threads. Any number of threads may use a handle through const pointers at once. A call that
// takes it without const needs it alone. Callbacks run on the thread that called the solve.
//
// Structs are made by the library alone, and may gain members at their end.

#ifndef CABLETRENCH_H
#define CABLETRENCH_H

// Generated from the Rust source by `make header`. Do not edit.

#include <stddef.h>
#include <stdint.h>

// A point where cables end.
#define CABLETRENCH_ROOT 0

// A point that must be connected.
#define CABLETRENCH_TERMINAL 1

// A point where a trench may fork or pass, but need not.
#define CABLETRENCH_JUNCTION 2

// How a call ended. Later releases may add codes.
typedef enum cabletrench_code {
  CABLETRENCH_OK = 0,
  // A proof or a given layout does not hold.
  CABLETRENCH_REJECTED = 1,
  // A file, number or option is malformed.
  CABLETRENCH_BAD_INPUT = 2,
  // No layout exists. The message says why.
  CABLETRENCH_INFEASIBLE = 3,
  // A limit or a cancellation came before there was any layout.
  CABLETRENCH_STOPPED = 4,
  // A file could not be read or written.
  CABLETRENCH_IO = 5,
  // A pointer is NULL or misaligned, text is not UTF-8, or a size or an index is wrong.
  CABLETRENCH_MISUSE = 6,
  // The library caught a fault of its own, and claims nothing.
  CABLETRENCH_INTERNAL = 70,
} cabletrench_code;

// A switch that stops solves. It stays thrown.
typedef struct cabletrench_cancel cabletrench_cancel;

// The command's options, by name. Those for reading go to cabletrench_site_read, in a handle of
// their own. Wherever options are taken, NULL gives the defaults.
typedef struct cabletrench_options cabletrench_options;

// A layout, and a bound that no layout beats.
typedef struct cabletrench_result cabletrench_result;

// Points with obstacles or streets, or a list of edges.
typedef struct cabletrench_site cabletrench_site;

// The state of a running solve.
typedef struct cabletrench_progress {
  // Of the best layout so far; infinite until there is one.
  double cost;
  // No layout costs less.
  double lower_bound;
  double gap;
  double seconds;
  uint64_t nodes;
} cabletrench_progress;

// Returns 0 to go on, or anything else to stop with the best layout so far. It must return: no
// longjmp and no exception may leave it. It may call the library, but not change the options.
typedef int (*cabletrench_callback)(const struct cabletrench_progress *progress, void *user_data);

// The totals of a result, as in its JSON.
typedef struct cabletrench_summary {
  // "optimal" if it is proven, or else why the solve ended, such as "time_limit" or "interrupted".
  const char *status;
  double cost;
  // No layout costs less.
  double lower_bound;
  // (cost - lower_bound) / cost.
  double gap;
  double cable_length;
  double trench_length;
  double seconds;
  uint64_t nodes;
  size_t trench_count;
} cabletrench_summary;

// One trench of a layout.
typedef struct cabletrench_trench {
  // The end nearer the root.
  const char *from;
  const char *to;
  uint64_t cables;
  // For an edge with two weights, the trench weight.
  double length;
  // The length of one cable along it.
  double cable_length;
  // What its length counts times in the trench cost.
  double trench_factor;
  uint32_t soft_crossings;
  // With the option "size_costs" or "sizes", the most cables of its size; otherwise 0.
  uint32_t size;
  // 1 if it is already dug.
  int existing;
  // What it crosses, in words, if it is a drop that has no clear way; otherwise empty.
  const char *crosses;
  // The load that it carries. If terminals have none, it is `cables`.
  double load;
  // `size` with its decimals, which it may have if terminals have loads.
  double size_load;
} cabletrench_trench;

// What a proof shows.
typedef struct cabletrench_verdict {
  // Of its layout; infinite if there is none.
  double cost;
  // No layout costs less.
  double lower_bound;
  // 1 if cost - lower_bound <= 1e-9 * cost.
  int optimal;
  // 1 if no layout is cheaper by any amount at all.
  int exact;
  // 1 if it proves that no layout meets the limits.
  int infeasible;
} cabletrench_verdict;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "0.1.0".
const char *cabletrench_version(void);

// One line on why this thread's last call that returns a code failed, with the place and the
// remedy, or "" if it did not. It lives until the thread's next such call has returned.
const char *cabletrench_error_message(void);

// The warnings of that call, each on a line, or "". Show them: they say what was doubtful or unused.
const char *cabletrench_warnings(void);

enum cabletrench_code cabletrench_options_new(struct cabletrench_options **options);

void cabletrench_options_free(struct cabletrench_options *options);

// Sets any option of `cabletrench solve`, with its value as the command takes it: "max_edge" and
// "250", "sizes" and "5:407,10:607", or "no_crossings" and "true". Setting it again replaces the
// value, or adds one if the command lets it be repeated, as "root" and "output".
enum cabletrench_code cabletrench_options_set(struct cabletrench_options *options,
                                              const char *name,
                                              const char *value);

// The same for a number, with all its digits and whatever the locale.
enum cabletrench_code cabletrench_options_set_number(struct cabletrench_options *options,
                                                     const char *name,
                                                     double value);

// Has `callback` called after each round of a solve. NULL removes it.
enum cabletrench_code cabletrench_options_set_callback(struct cabletrench_options *options,
                                                       cabletrench_callback callback,
                                                       void *user_data);

// Lets `cancel` stop a solve, or the reading of a site. NULL removes it.
enum cabletrench_code cabletrench_options_set_cancel(struct cabletrench_options *options,
                                                     const struct cabletrench_cancel *cancel);

// Has a solve begin from the layout of an earlier result. NULL removes it.
enum cabletrench_code cabletrench_options_set_start(struct cabletrench_options *options,
                                                    const struct cabletrench_result *result);

enum cabletrench_code cabletrench_cancel_new(struct cabletrench_cancel **cancel);

void cabletrench_cancel_free(struct cabletrench_cancel *cancel);

// Throws the switch. Any thread may call it, and so may a signal handler. NULL is ignored.
void cabletrench_cancel_request(const struct cabletrench_cancel *cancel);

void cabletrench_result_free(struct cabletrench_result *result);

enum cabletrench_code cabletrench_result_summary(const struct cabletrench_result *result,
                                                 const struct cabletrench_summary **summary);

// One trench, by its number from 0. Each comes after the one that leads to it.
enum cabletrench_code cabletrench_result_trench(const struct cabletrench_result *result,
                                                size_t index,
                                                const struct cabletrench_trench **trench);

// That trench's route, as x and y of each of its `corners`, in the site's coordinates. There are
// none if an end has no position.
enum cabletrench_code cabletrench_result_route(const struct cabletrench_result *result,
                                               size_t index,
                                               const double **xy,
                                               size_t *corners);

// Writes a file, whole or not at all, in the format that its extension names. No input is replaced.
enum cabletrench_code cabletrench_result_write(const struct cabletrench_result *result,
                                               const char *path);

// What such a file would hold: `format` is "json", "txt", "svg", "html", "geojson", "kml", "dxf",
// "yaml", "csv" or "cables.csv". Free it with cabletrench_text_free.
enum cabletrench_code cabletrench_result_render(const struct cabletrench_result *result,
                                                const char *format,
                                                char **rendered);

// The text must still have its length.
void cabletrench_text_free(char *rendered);

// Makes an empty site whose positions are in `crs`: "plane", "lonlat" or "EPSG:N".
enum cabletrench_code cabletrench_site_new(const char *crs, struct cabletrench_site **site);

// Reads a site in any format that the command does. The options are those for reading: "streets",
// "roots", "obstacles", "layer", "column", "crs", "decimal", "encoding" and "sheet".
enum cabletrench_code cabletrench_site_read(const char *path,
                                            const struct cabletrench_options *options,
                                            struct cabletrench_site **site);

// The same, from the `size` bytes of a file.
enum cabletrench_code cabletrench_site_read_bytes(const void *bytes,
                                                  size_t size,
                                                  const struct cabletrench_options *options,
                                                  struct cabletrench_site **site);

void cabletrench_site_free(struct cabletrench_site *site);

// Adds a point with a new name, at east and north, or at longitude and latitude.
enum cabletrench_code cabletrench_site_add_point(struct cabletrench_site *site,
                                                 const char *name,
                                                 int role,
                                                 double x,
                                                 double y);

// Adds a point with no position, before the edges that name it.
enum cabletrench_code cabletrench_site_add_node(struct cabletrench_site *site,
                                                const char *name,
                                                int role);

// Makes a point a building, from x and y of each of the `corners` of its outline. Along streets,
// its drop ends there, and others go round it. Call it again for a courtyard or another part.
enum cabletrench_code cabletrench_site_add_outline(struct cabletrench_site *site,
                                                   const char *name,
                                                   const double *xy,
                                                   size_t corners);

// Gives a point its own "cables", "load", "revenue", "opening_cost", "root_capacity", "max_feeders", "max_branches" or "reach".
enum cabletrench_code cabletrench_site_set_point(struct cabletrench_site *site,
                                                 const char *name,
                                                 const char *field,
                                                 double value);

// Lists an undirected edge with its two weights, and the most cables that it holds, or 0 for no
// limit. Once any is listed, no others are candidates. A new name becomes a terminal. If no point
// is a root, the first name of the first edge is.
enum cabletrench_code cabletrench_site_add_edge(struct cabletrench_site *site,
                                                const char *from,
                                                const char *to,
                                                double cable,
                                                double trench,
                                                uint32_t max_cables);

// Adds a street, from x and y of each of its `corners`. Once there is one, trenches run only along
// streets. `trench_factor` is 1 as a rule, and 0 for an existing duct. `max_cables` is 0 for no limit.
enum cabletrench_code cabletrench_site_add_street(struct cabletrench_site *site,
                                                  const double *xy,
                                                  size_t corners,
                                                  double trench_factor,
                                                  uint32_t max_cables);

// Keeps drops from the street that was added last.
enum cabletrench_code cabletrench_site_forbid_drops_on_last_street(struct cabletrench_site *site);

// Adds a root that is a line, such as an existing main, which streets can join anywhere.
enum cabletrench_code cabletrench_site_add_root_line(struct cabletrench_site *site,
                                                     const char *name,
                                                     const double *xy,
                                                     size_t corners);

// Adds a line that costs `crossing_cost` metres of trench to cross, or if that is negative, the
// option "soft_cost".
enum cabletrench_code cabletrench_site_add_soft_line(struct cabletrench_site *site,
                                                     const double *xy,
                                                     size_t corners,
                                                     double crossing_cost);

// Adds a polygon that no trench may enter. It has `ring_count` rings: its outline, then any holes.
// `corners` has the number of corners of each, and `xy` has them all, one ring after another.
enum cabletrench_code cabletrench_site_add_hard_obstacle(struct cabletrench_site *site,
                                                         const double *xy,
                                                         const size_t *corners,
                                                         size_t ring_count);

// Likewise adds a polygon that costs extra for each stretch of trench within it, as a soft line does.
enum cabletrench_code cabletrench_site_add_soft_area(struct cabletrench_site *site,
                                                     const double *xy,
                                                     const size_t *corners,
                                                     size_t ring_count,
                                                     double crossing_cost);

// Likewise adds a polygon within which the trench weight is multiplied. Routes may go round it.
enum cabletrench_code cabletrench_site_add_ground(struct cabletrench_site *site,
                                                  const double *xy,
                                                  const size_t *corners,
                                                  size_t ring_count,
                                                  double trench_factor);

// Likewise adds a polygon that all routes must stay within.
enum cabletrench_code cabletrench_site_add_boundary(struct cabletrench_site *site,
                                                    const double *xy,
                                                    const size_t *corners,
                                                    size_t ring_count);

// Finds the cheapest layout and proves it. A limit, the callback or a cancellation gives
// CABLETRENCH_OK too, with the best layout so far: look at the result's status.
enum cabletrench_code cabletrench_solve(const struct cabletrench_site *site,
                                        const struct cabletrench_options *options,
                                        struct cabletrench_result **result);

// Prices the layout in a file: a JSON result, or a table with `from` and `to`. Options of the
// search are refused.
enum cabletrench_code cabletrench_evaluate(const struct cabletrench_site *site,
                                           const char *layout_path,
                                           const struct cabletrench_options *options,
                                           struct cabletrench_result **result);

// Checks the proof that a solve with the option "certificate" wrote. The proof records its prices
// and limits, so `options` may be NULL. Any that are given must agree, and those of the search are
// refused.
enum cabletrench_code cabletrench_verify(const struct cabletrench_site *site,
                                         const char *certificate_path,
                                         const struct cabletrench_options *options,
                                         struct cabletrench_verdict **verdict);

void cabletrench_verdict_free(struct cabletrench_verdict *verdict);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* CABLETRENCH_H */
