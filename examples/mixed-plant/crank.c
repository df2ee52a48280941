/* The crankshaft line, in C: blanks pass through three machines, with two places between each and the next. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "tutti.h"

enum { MACHINES = 3, PLACES = 2 };

/* Times that repeat. They end at a zero. */
typedef struct {
    double times[12];
    int next;
} Series;

typedef struct {
    const char *name;
    Series durations;
    TuttiPort element;
    TuttiEntity *part; /* NULL while it is free */
    double end;        /* INFINITY unless it is at work */
    TuttiEntity *waiting[PLACES];
    int length;
} Machine;

static Series gaps = {{6, 11, 12, 11, 7, 7, 11, 7, 11, 11, 7}, 0};
static Machine machines[MACHINES] = {
    {.name = "rough", .durations = {{5, 5, 10, 10, 6}, 0}},
    {.name = "finish", .durations = {{12, 8, 10, 10, 9, 7, 8, 12, 7, 11, 4}, 0}},
    {.name = "wash", .durations = {{3, 5, 8, 9, 4, 6, 7, 6, 7, 5, 4}, 0}},
};
static Machine *const last = &machines[MACHINES - 1];

static TuttiMember *member;
static TuttiPort source, out;
static double next_blank;
/* Every blank so far. Those from `taken` on wait for the first machine. */
static TuttiEntity **blanks;
static size_t made, taken;

static void give_up(const char *why) {
    fprintf(stderr, "%s\n", why);
    if (member) tutti_member_fail(member, why);
    exit(1);
}

static void check(TuttiStatus status) {
    if (status != TUTTI_OK) give_up(tutti_last_error());
}

static double draw(Series *series) {
    if (series->times[series->next] == 0) series->next = 0;
    return series->times[series->next++];
}

static void make_blank(void) {
    char name[40];
    snprintf(name, sizeof name, "crank_blank#%zu", made + 1);
    blanks = realloc(blanks, (made + 1) * sizeof *blanks);
    if (!blanks) give_up("there is no memory for another blank");
    check(tutti_entity_new(member, name, &blanks[made]));
    check(tutti_record(member, source, TUTTI_CREATE, blanks[made++]));
    next_blank += draw(&gaps);
}

static void unload(Machine *machine) {
    machine->part = NULL;
    check(tutti_record_state(member, machine->element, TUTTI_STARVED));
}

/* The part has been copied to the assembly line, which has a place for it. */
static void ship(void) {
    tutti_entity_free(last->part);
    unload(last);
}

static void end_job(Machine *machine) {
    uint64_t ticket;
    machine->end = INFINITY;
    check(tutti_record(member, machine->element, TUTTI_END, machine->part));
    check(tutti_record_state(member, machine->element, TUTTI_BLOCKED));
    if (machine != last) return;
    check(tutti_send(member, out, machine->part, machine->element, 0, &ticket));
    if (!ticket) ship();
}

static TuttiEntity *take(Machine *machine) {
    if (machine == machines) return taken < made ? blanks[taken++] : NULL;
    if (!machine->length) return NULL;
    TuttiEntity *first = machine->waiting[0];
    machine->length--;
    for (int place = 0; place < machine->length; place++) machine->waiting[place] = machine->waiting[place + 1];
    return first;
}

/* Passes finished parts on and starts free machines, until nothing moves. */
static void settle(double now) {
    for (int has_moved = 1; has_moved;) {
        has_moved = 0;
        for (Machine *machine = machines; machine <= last; machine++) {
            Machine *next = machine + 1;
            if (machine != last && machine->part && machine->end == INFINITY && next->length < PLACES) {
                next->waiting[next->length++] = machine->part;
                unload(machine);
                has_moved = 1;
            }
            if (!machine->part && (machine->part = take(machine))) {
                machine->end = now + draw(&machine->durations);
                check(tutti_record(member, machine->element, TUTTI_START, machine->part));
                has_moved = 1;
            }
        }
    }
}

static double next_event(void) {
    double first = next_blank;
    for (Machine *machine = machines; machine <= last; machine++)
        if (machine->end < first) first = machine->end;
    return first;
}

int main(void) {
    check(tutti_member_join(NULL, NULL, NULL, &member));
    check(tutti_open_exit(member, "out", &out));
    check(tutti_open_element(member, "crank_blank", TUTTI_SOURCE, &source));
    for (Machine *machine = machines; machine <= last; machine++) {
        check(tutti_open_element(member, machine->name, TUTTI_ACTIVITY, &machine->element));
        machine->end = INFINITY;
    }

    for (;;) {
        TuttiStep step;
        check(tutti_next(member, next_event(), &step));
        if (step.kind == TUTTI_STEP_END) break;
        if (step.kind == TUTTI_STEP_ACCEPTED) ship();
        if (step.kind == TUTTI_STEP_RUN) {
            if (next_blank == step.time) make_blank();
            for (Machine *machine = machines; machine <= last; machine++)
                if (machine->end == step.time) end_job(machine);
        }
        settle(step.time);
    }
    tutti_member_free(member);
    printf("%zu blanks were never started\n", made - taken);
    return 0;
}
