// Builds a small site, follows the search, reads the layout and checks the proof. It is C99 and C++:
//
//     cc embed.c $(pkg-config --cflags --libs cabletrench) -o embed && ./embed

#include <cabletrench.h>
#include <stdio.h>

// Shows the warnings and any error of the call that gave `code`.
static int ok(cabletrench_code code) {
    fputs(cabletrench_warnings(), stderr);
    if (code != CABLETRENCH_OK) {
        fprintf(stderr, "error %d: %s\n", (int)code, cabletrench_error_message());
    }
    return code == CABLETRENCH_OK;
}

// Stops the search once it is close enough and has taken a minute.
static int follow(const cabletrench_progress *progress, void *user_data) {
    const double *good_enough = (const double *)user_data;
    printf("between %.1f and %.1f\n", progress->lower_bound, progress->cost);
    return progress->gap <= *good_enough && progress->seconds > 60;
}

static int build(cabletrench_site *site) {
    const double wall[] = {40, -30, 45, 90, 35, 90};
    const size_t corners = 3;
    return ok(cabletrench_site_add_point(site, "hut", CABLETRENCH_ROOT, 0, 0))
        && ok(cabletrench_site_add_point(site, "lab", CABLETRENCH_TERMINAL, 80, 0))
        && ok(cabletrench_site_add_point(site, "mast", CABLETRENCH_TERMINAL, 80, 20))
        && ok(cabletrench_site_set_point(site, "lab", "cables", 12))
        && ok(cabletrench_site_add_hard_obstacle(site, wall, &corners, 1));
}

static int show(const cabletrench_result *result) {
    const cabletrench_summary *summary;
    if (!ok(cabletrench_result_summary(result, &summary))) {
        return 0;
    }
    printf("%s: cost %.1f\n", summary->status, summary->cost);
    for (size_t index = 0; index < summary->trench_count; index++) {
        const cabletrench_trench *trench;
        if (!ok(cabletrench_result_trench(result, index, &trench))) {
            return 0;
        }
        printf("%s to %s: %d cables over %.1f m\n", trench->from, trench->to, (int)trench->cables, trench->length);
    }
    return 1;
}

int main(void) {
    cabletrench_site *site = NULL;
    cabletrench_options *options = NULL;
    cabletrench_result *result = NULL;
    cabletrench_verdict *verdict = NULL;
    double good_enough = 0.001;

    int is_proven = ok(cabletrench_site_new("plane", &site))
        && build(site)
        && ok(cabletrench_options_new(&options))
        && ok(cabletrench_options_set_number(options, "cable_cost", 2))
        && ok(cabletrench_options_set_number(options, "trench_cost", 30))
        && ok(cabletrench_options_set(options, "certificate", "proof.gz"))
        && ok(cabletrench_options_set_callback(options, follow, &good_enough))
        && ok(cabletrench_solve(site, options, &result))
        && show(result)
        && ok(cabletrench_result_write(result, "layout.svg"))
        && ok(cabletrench_verify(site, "proof.gz", NULL, &verdict))
        && verdict->optimal;
    printf("proven optimal: %s\n", is_proven ? "yes" : "no");

    cabletrench_verdict_free(verdict);
    cabletrench_result_free(result);
    cabletrench_options_free(options);
    cabletrench_site_free(site);
    return is_proven ? 0 : 1;
}
