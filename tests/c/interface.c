// The C interface, used well and badly. It writes files in the working folder, and is run under valgrind.

#include <cabletrench.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(holds) check(holds, __LINE__)
#define OK(call) CHECK((call) == CABLETRENCH_OK && *cabletrench_error_message() == '\0')
#define FAILS(call, code, words) CHECK((call) == (code) && strstr(cabletrench_error_message(), words) != NULL)
#define MISUSE(call, words) FAILS(call, CABLETRENCH_MISUSE, words)

static void check(int holds, int line) {
    if (!holds) {
        fprintf(stderr, "line %d fails; the last message is \"%s\"\n", line, cabletrench_error_message());
        exit(1);
    }
}

static const char NOT_UTF8[] = "caf\xe9";
static const double LINE[] = {0, 0, 100, 0};

static cabletrench_options *options_with(const char *name, const char *value) {
    cabletrench_options *options;
    OK(cabletrench_options_new(&options));
    OK(cabletrench_options_set(options, name, value));
    return options;
}

static const cabletrench_summary *summary_of(const cabletrench_result *result) {
    const cabletrench_summary *summary;
    OK(cabletrench_result_summary(result, &summary));
    return summary;
}

static int costs(const cabletrench_site *site, const cabletrench_options *options, double cost) {
    cabletrench_result *result;
    OK(cabletrench_solve(site, options, &result));
    int agrees = strcmp(summary_of(result)->status, "optimal") == 0 && fabs(summary_of(result)->cost - cost) < 1e-6;
    cabletrench_result_free(result);
    return agrees;
}

// The chain costs 13 for its trenches and 17 for its cables, and the star 32.
static cabletrench_site *triangle(void) {
    cabletrench_site *site;
    OK(cabletrench_site_new("plane", &site));
    OK(cabletrench_site_add_edge(site, "hut", "Süd", 4, 4, 0));
    OK(cabletrench_site_add_edge(site, "Süd", "B", 9, 9, 0));
    OK(cabletrench_site_add_edge(site, "hut", "B", 12, 12, 0));
    return site;
}

// A hut, and a mast 80 to the east of it.
static cabletrench_site *two_points(void) {
    cabletrench_site *site;
    OK(cabletrench_site_new("plane", &site));
    OK(cabletrench_site_add_point(site, "hut", CABLETRENCH_ROOT, 0, 0));
    OK(cabletrench_site_add_point(site, "mast", CABLETRENCH_TERMINAL, 80, 0));
    return site;
}

static cabletrench_site *scattered(int points) {
    cabletrench_site *site;
    OK(cabletrench_site_new("plane", &site));
    for (int index = 0; index < points; index++) {
        char name[16];
        snprintf(name, sizeof name, "%d", index);
        int role = index == 0 ? CABLETRENCH_ROOT : CABLETRENCH_TERMINAL;
        OK(cabletrench_site_add_point(site, name, role, index * index * 37 % 1009, index * index * index % 997));
    }
    return site;
}

static void null_pointers(void) {
    cabletrench_site *site = triangle(), *none = site;
    cabletrench_options *options = options_with("seed", "1");
    cabletrench_result *result, *no_result;
    cabletrench_verdict *verdict;
    const cabletrench_summary *summary;
    const cabletrench_trench *trench;
    const double *xy;
    size_t corners = 3;
    char *text;
    OK(cabletrench_solve(site, NULL, &result));

    MISUSE(cabletrench_site_new(NULL, &none), "`crs` is NULL");
    CHECK(none == NULL);
    MISUSE(cabletrench_site_new("plane", NULL), "`site`");
    MISUSE(cabletrench_site_read(NULL, NULL, &none), "`path`");
    MISUSE(cabletrench_site_read("a.csv", NULL, NULL), "`site`");
    MISUSE(cabletrench_site_read_bytes(NULL, 5, NULL, &none), "`bytes`");
    MISUSE(cabletrench_site_add_point(NULL, "a", CABLETRENCH_ROOT, 0, 0), "`site`");
    MISUSE(cabletrench_site_add_point(site, NULL, CABLETRENCH_ROOT, 0, 0), "`name`");
    MISUSE(cabletrench_site_add_node(site, NULL, CABLETRENCH_ROOT), "`name`");
    MISUSE(cabletrench_site_set_point(site, "B", NULL, 1), "`field`");
    MISUSE(cabletrench_site_add_edge(site, "B", NULL, 1, 1, 0), "`to`");
    MISUSE(cabletrench_site_add_street(site, NULL, 2, 1, 0), "`xy`");
    MISUSE(cabletrench_site_add_outline(site, "B", NULL, 3), "`xy`");
    MISUSE(cabletrench_site_forbid_drops_on_last_street(NULL), "`site`");
    MISUSE(cabletrench_site_add_root_line(site, NULL, LINE, 2), "`name`");
    MISUSE(cabletrench_site_add_soft_line(NULL, LINE, 2, 1), "`site`");
    MISUSE(cabletrench_site_add_hard_obstacle(site, NULL, &corners, 1), "`xy`");
    MISUSE(cabletrench_site_add_soft_area(site, LINE, NULL, 1, 1), "`corners`");
    MISUSE(cabletrench_site_add_boundary(NULL, LINE, &corners, 1), "`site`");
    MISUSE(cabletrench_options_new(NULL), "`options`");
    MISUSE(cabletrench_options_set(options, "gap", NULL), "`value`");
    MISUSE(cabletrench_options_set_number(options, NULL, 1), "`name`");
    MISUSE(cabletrench_options_set_callback(NULL, NULL, NULL), "`options`");
    MISUSE(cabletrench_options_set_cancel(NULL, NULL), "`options`");
    MISUSE(cabletrench_options_set_start(NULL, result), "`options`");
    MISUSE(cabletrench_cancel_new(NULL), "`cancel`");
    MISUSE(cabletrench_solve(NULL, NULL, &no_result), "`site`");
    CHECK(no_result == NULL);
    MISUSE(cabletrench_solve(site, NULL, NULL), "`result`");
    MISUSE(cabletrench_evaluate(site, NULL, NULL, &no_result), "`layout_path`");
    MISUSE(cabletrench_verify(site, NULL, NULL, &verdict), "`certificate_path`");
    MISUSE(cabletrench_result_summary(NULL, &summary), "`result`");
    MISUSE(cabletrench_result_trench(NULL, 0, &trench), "`result`");
    MISUSE(cabletrench_result_route(result, 0, &xy, NULL), "`corners`");
    MISUSE(cabletrench_result_write(result, NULL), "`path`");
    MISUSE(cabletrench_result_render(result, NULL, &text), "`format`");
    CHECK(verdict == NULL && summary == NULL && trench == NULL && xy == NULL && text == NULL);
    cabletrench_site_free(NULL);
    cabletrench_options_free(NULL);
    cabletrench_result_free(NULL);
    cabletrench_verdict_free(NULL);
    cabletrench_text_free(NULL);
    cabletrench_cancel_free(NULL);
    cabletrench_cancel_request(NULL);

    CHECK(costs(site, options, 30));
    cabletrench_result_free(result);
    cabletrench_options_free(options);
    cabletrench_site_free(site);
}

static void wrong_text_and_sizes(void) {
    cabletrench_site *site = triangle(), *none;
    cabletrench_options *options = options_with("seed", "1");
    cabletrench_result *result;
    const cabletrench_trench *trench;
    const size_t too_few = 2, overflowing[] = {(size_t)-1, 4};
    OK(cabletrench_solve(site, NULL, &result));

    MISUSE(cabletrench_site_add_edge(site, NOT_UTF8, "B", 1, 1, 0), "`from` is not UTF-8 at byte 3");
    MISUSE(cabletrench_site_read(NOT_UTF8, NULL, &none), "UTF-8");
    MISUSE(cabletrench_options_set(options, "root", NOT_UTF8), "UTF-8");
    MISUSE(cabletrench_result_write(result, NOT_UTF8), "UTF-8");
    MISUSE(cabletrench_site_read_bytes("x", (size_t)-1, NULL, &none), "the limit");
    MISUSE(cabletrench_site_add_street(site, LINE, 1, 1, 0), "at least 2");
    MISUSE(cabletrench_site_add_soft_line(site, LINE, (size_t)-2, 1), "the limit");
    MISUSE(cabletrench_site_add_hard_obstacle(site, LINE, &too_few, 1), "3 corners");
    MISUSE(cabletrench_site_add_hard_obstacle(site, LINE, &too_few, 0), "one ring");
    MISUSE(cabletrench_site_add_boundary(site, LINE, overflowing, 2), "the limit");
    MISUSE(cabletrench_site_add_node(site, "C", 7), "`role` is 7");
    MISUSE(cabletrench_result_trench(result, 2, &trench), "2 trenches");

    FAILS(cabletrench_site_new("mars", &none), CABLETRENCH_BAD_INPUT, "EPSG:N");
    FAILS(cabletrench_site_read_bytes(NULL, 0, NULL, &none), CABLETRENCH_BAD_INPUT, "empty");
    FAILS(cabletrench_site_read("missing.csv", NULL, &none), CABLETRENCH_IO, "missing.csv");
    FAILS(cabletrench_site_add_point(site, "C", CABLETRENCH_TERMINAL, NAN, 0), CABLETRENCH_BAD_INPUT, "NaN");
    FAILS(cabletrench_site_add_edge(site, "C", "B", -1, 1, 0), CABLETRENCH_BAD_INPUT, "cable weight");
    FAILS(cabletrench_site_add_edge(site, "C", "", 1, 1, 0), CABLETRENCH_BAD_INPUT, "no name");
    FAILS(cabletrench_site_set_point(site, "B", "cables", 1.5), CABLETRENCH_BAD_INPUT, "whole number");
    FAILS(cabletrench_site_set_point(site, "B", "colour", 1), CABLETRENCH_BAD_INPUT, "opening_cost");
    FAILS(cabletrench_options_set(options, "speed", "1"), CABLETRENCH_BAD_INPUT, "no option");
    FAILS(cabletrench_options_set(options, "method", "magic"), CABLETRENCH_BAD_INPUT, "best-prim");
    FAILS(cabletrench_options_set(options, "no_crossings", "maybe"), CABLETRENCH_BAD_INPUT, "true or false");
    FAILS(cabletrench_options_set_number(options, "threads", -1), CABLETRENCH_BAD_INPUT, "whole number");
    FAILS(cabletrench_site_read("a.csv", options, &none), CABLETRENCH_BAD_INPUT, "--seed");
    FAILS(cabletrench_result_write(result, "plan.xyz"), CABLETRENCH_BAD_INPUT, ".json");

    // None of that has changed the site or the options.
    CHECK(costs(site, options, 30));
    cabletrench_result_free(result);
    OK(cabletrench_options_set(options, "streets", "streets.csv"));
    FAILS(cabletrench_solve(site, options, &result), CABLETRENCH_BAD_INPUT, "cabletrench_site_read");
    cabletrench_options_free(options);
    cabletrench_site_free(site);
}

static void shapes_and_streets(void) {
    const double wall[] = {40, -30, 45, 90, 35, 90}, river[] = {20, -500, 20, 500};
    const double field[] = {30, -9, 50, -9, 50, 9, 30, 9, 38, -1, 42, -1, 42, 1, 38, 1};
    const double notched[] = {-9, 9, 39, 9, 40, -30, 41, 9, 89, 9, 89, -50, -9, -50};
    const double street[] = {0, 10, 80, 10}, main_line[] = {70, 10, 70, 50};
    const size_t three = 3, seven = 7, with_hole[] = {4, 4};
    cabletrench_options *options = options_with("soft_cost", "7");

    cabletrench_site *site = two_points();
    OK(cabletrench_site_add_hard_obstacle(site, wall, &three, 1));
    CHECK(costs(site, options, 2 * 100));
    OK(cabletrench_site_add_soft_line(site, river, 2, -1));
    CHECK(costs(site, options, 2 * 100 + 7));
    cabletrench_site_free(site);

    site = two_points();
    OK(cabletrench_site_add_soft_area(site, field, with_hole, 2, 5));
    CHECK(costs(site, options, 2 * 80 + 2 * 5));
    cabletrench_site_free(site);

    site = two_points();
    OK(cabletrench_site_add_ground(site, field, with_hole, 1, 1));
    CHECK(costs(site, options, 2 * 80));
    MISUSE(cabletrench_site_add_ground(NULL, field, with_hole, 1, 5), "`site`");
    cabletrench_site_free(site);

    site = two_points();
    OK(cabletrench_site_add_boundary(site, notched, &seven, 1));
    CHECK(costs(site, options, 2 * 100));
    cabletrench_site_free(site);

    site = two_points();
    OK(cabletrench_site_add_street(site, street, 2, 3, 0));
    CHECK(costs(site, options, 100 + 20 + 3 * 80));
    OK(cabletrench_site_add_root_line(site, "main", main_line, 2));
    CHECK(costs(site, options, 20 + 10 + 3 * 10));
    cabletrench_site_free(site);

    // The drop ends at the wall, 4 short of the point. The nearer street takes none.
    const double house[] = {76, -4, 84, -4, 84, 4, 76, 4}, nearer[] = {0, 10, 0, -5, 80, -5};
    const double to_house[] = {0, 0, 0, 10, 80, 10};
    site = two_points();
    OK(cabletrench_site_add_outline(site, "mast", house, 4));
    OK(cabletrench_site_add_street(site, to_house, 3, 1, 0));
    OK(cabletrench_site_add_street(site, nearer, 3, 1, 0));
    OK(cabletrench_site_forbid_drops_on_last_street(site));
    CHECK(costs(site, options, 2 * (10 + 76 + 6)));
    cabletrench_site_free(site);
    cabletrench_options_free(options);
}

static void limits_proofs_and_layouts(void) {
    const char table[] = "from,to,length,colour\nhut,Süd,4,red\nSüd,B,9,\nhut,B,12,\n";
    cabletrench_site *site;
    cabletrench_result *result, *priced;
    cabletrench_verdict *verdict;
    const cabletrench_trench *trench;
    OK(cabletrench_site_read_bytes(table, strlen(table), NULL, &site));
    CHECK(strstr(cabletrench_warnings(), "\"colour\"") != NULL);

    cabletrench_options *options = options_with("certificate", "proof.jsonl");
    CHECK(*cabletrench_warnings() == '\0');
    OK(cabletrench_solve(site, options, &result));
    OK(cabletrench_result_write(result, "plan.json"));
    OK(cabletrench_verify(site, "proof.jsonl", NULL, &verdict));
    CHECK(verdict->cost == 30 && verdict->optimal && verdict->exact && !verdict->infeasible);
    cabletrench_verdict_free(verdict);

    cabletrench_options *dearer = options_with("trench_cost", "5");
    OK(cabletrench_options_set_number(dearer, "trench_cost", 10));
    FAILS(cabletrench_verify(site, "proof.jsonl", dearer, &verdict), CABLETRENCH_REJECTED, "proof.jsonl");
    OK(cabletrench_evaluate(site, "plan.json", dearer, &priced));
    CHECK(summary_of(priced)->cost == 17 + 130);
    cabletrench_result_free(priced);
    cabletrench_options_free(dearer);

    // The site changes and goes, and its earlier result stays whole.
    OK(cabletrench_site_add_edge(site, "hut", "C", 1, 1, 1));
    OK(cabletrench_site_set_point(site, "C", "cables", 2));
    FAILS(cabletrench_solve(site, options, &priced), CABLETRENCH_INFEASIBLE, "\"C\"");
    cabletrench_site_free(site);
    OK(cabletrench_result_trench(result, 1, &trench));
    CHECK(strcmp(trench->from, "Süd") == 0 && strcmp(trench->to, "B") == 0 && trench->cables == 1);
    OK(cabletrench_result_write(result, "plan.html"));
    cabletrench_result_free(result);
    cabletrench_options_free(options);
}

struct Follower {
    int calls;
    double first_cost;
    pthread_t thread;
    const cabletrench_cancel *cancel;
};

static int stop_at_once(const cabletrench_progress *progress, void *user_data) {
    struct Follower *follower = (struct Follower *)user_data;
    CHECK(pthread_equal(follower->thread, pthread_self()) && progress->lower_bound <= progress->cost);
    if (follower->calls++ == 0) {
        follower->first_cost = progress->cost;
    }
    cabletrench_cancel_request(follower->cancel);
    return follower->cancel == NULL;
}

static int is_interrupted(const cabletrench_site *site, const cabletrench_options *options) {
    cabletrench_result *result;
    OK(cabletrench_solve(site, options, &result));
    int is = strcmp(summary_of(result)->status, "interrupted") == 0 && summary_of(result)->gap > 0;
    cabletrench_result_free(result);
    return is;
}

static void stopping_and_starting(void) {
    cabletrench_site *site = scattered(24);
    cabletrench_options *options = options_with("trench_cost", "10");
    cabletrench_cancel *cancel;
    cabletrench_result *best;
    struct Follower follower = {0, 0, pthread_self(), NULL};
    OK(cabletrench_cancel_new(&cancel));
    OK(cabletrench_options_set_cancel(options, cancel));
    OK(cabletrench_solve(site, options, &best));

    // Without heuristics the first layout is poor, and the proof takes many laps.
    OK(cabletrench_options_set(options, "textbook", "true"));
    OK(cabletrench_options_set_callback(options, stop_at_once, &follower));
    CHECK(is_interrupted(site, options) && follower.first_cost > summary_of(best)->cost + 1);
    follower.calls = 0;
    OK(cabletrench_options_set_start(options, best));
    CHECK(is_interrupted(site, options) && fabs(follower.first_cost - summary_of(best)->cost) < 1e-6);

    // The callback's answer has not thrown the switch, but a request does.
    OK(cabletrench_options_set_callback(options, NULL, NULL));
    OK(cabletrench_options_set(options, "textbook", "false"));
    CHECK(costs(site, options, summary_of(best)->cost));
    follower.cancel = cancel;
    OK(cabletrench_options_set(options, "textbook", "true"));
    OK(cabletrench_options_set_callback(options, stop_at_once, &follower));
    CHECK(is_interrupted(site, options));

    cabletrench_cancel_free(cancel);
    cabletrench_result_free(best);
    cabletrench_options_free(options);
    cabletrench_site_free(site);
}

struct Shared {
    const cabletrench_site *site;
    const cabletrench_options *options;
    double cost;
};

static void *solve_and_fail(void *given) {
    const struct Shared *shared = (const struct Shared *)given;
    CHECK(costs(shared->site, shared->options, shared->cost));
    MISUSE(cabletrench_options_new(NULL), "`options`");
    return NULL;
}

static void threads_share_a_site(void) {
    cabletrench_site *site = scattered(70);
    cabletrench_options *options = options_with("threads", "2");
    cabletrench_result *result;
    pthread_t threads[2];
    OK(cabletrench_solve(site, options, &result));
    struct Shared shared = {site, options, summary_of(result)->cost};
    for (int index = 0; index < 2; index++) {
        CHECK(pthread_create(&threads[index], NULL, solve_and_fail, &shared) == 0);
    }
    for (int index = 0; index < 2; index++) {
        CHECK(pthread_join(threads[index], NULL) == 0);
    }
    CHECK(*cabletrench_error_message() == '\0');
    cabletrench_result_free(result);
    cabletrench_options_free(options);
    cabletrench_site_free(site);
}

int main(void) {
    null_pointers();
    wrong_text_and_sizes();
    shapes_and_streets();
    limits_proofs_and_layouts();
    stopping_and_starting();
    threads_share_a_site();
    printf("cabletrench %s passes\n", cabletrench_version());
    return 0;
}
