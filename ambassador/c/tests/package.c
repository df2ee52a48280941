/* Packages for test_c.py, chosen by the first argument. Each prints what happens to it. */

#include <math.h>

#include "check.h"

static TuttiMember *member;
static TuttiPort actor;
static TuttiStep step;

/* Uses each shared thing once, and makes each mistake on the way. */
static void share(void) {
    TuttiPort in, fitters, alarm, pace, port;
    TuttiValues *value = tutti_values_new();
    TuttiEntity *own;
    uint64_t offer, request = 0;
    const char *json;
    double next = 1;

    FAILS(tutti_next(member, next, &step), TUTTI_MISUSE, "feeds the queue `in`");
    FAILS(tutti_open_inlet(member, "inn", &in), TUTTI_REFUSED, "did you mean `in`");
    FAILS(tutti_open_inlet(member, "\xff", &in), TUTTI_MISUSE, "`name` is not UTF-8");
    FAILS(tutti_open_element(member, "x", 99, &port), TUTTI_MISUSE, "`kind` cannot be 99");
    OK(tutti_open_inlet(member, "in", &in));
    OK(tutti_open_resource(member, "fitters", &fitters));
    OK(tutti_open_event(member, "alarm", &alarm));
    OK(tutti_open_variable(member, "pace", &pace));
    OK(tutti_open_element(member, "actor", TUTTI_ACTOR, &port));
    ASSERT(port == actor);
    for (port = -1; port < 8; port++)
        if (port != alarm) FAILS(tutti_raise(member, port), TUTTI_MISUSE, "is not an event");
    FAILS(tutti_release(member, fitters), TUTTI_REFUSED, "holds none");
    FAILS(tutti_make_room(member, in), TUTTI_MISUSE, "`in` is empty");

    OK(tutti_entity_new(member, "own", &own));
    OK(tutti_set_json(tutti_entity_attributes(own), "size", "[null]"));
    FAILS(tutti_offer(member, in, own, actor, 0, &offer), TUTTI_MISUSE, "the attribute `size` of `own`");
    OK(tutti_set_integer(tutti_entity_attributes(own), "size.0", 3));
    OK(tutti_offer(member, in, own, actor, 0, &offer));
    tutti_entity_free(own);

    for (;;) {
        FAILS(tutti_next(member, NAN, &step), TUTTI_MISUSE, "cannot be at NaN");
        FAILS(tutti_next(member, step.time - 1, &step), TUTTI_MISUSE, "cannot be at");
        OK(tutti_next(member, next, &step));
        if (step.kind == TUTTI_STEP_END) break;
        FAILS(tutti_next_blind(member, &step), TUTTI_MISUSE, "all its steps");
        if (step.kind == TUTTI_STEP_RUN && step.time == 1) {
            OK(tutti_seize(member, fitters, actor, 0, &request));
            next = 9;
        } else if (step.kind == TUTTI_STEP_RUN && step.time == 9) {
            OK(tutti_release(member, fitters));
            OK(tutti_raise(member, alarm));
            OK(tutti_make_room(member, in));
            OK(tutti_set_text(value, "", "fast"));
            FAILS(tutti_write(member, pace, "low", value, actor, 0), TUTTI_REFUSED, "`pace.low` holds a number");
            OK(tutti_set_number(value, "", 2.5));
            OK(tutti_write(member, pace, "low", value, actor, 0));
            next = INFINITY;
        } else if (step.kind == TUTTI_STEP_ARRIVAL) {
            ASSERT(step.port == in);
            OK(tutti_get_json(tutti_entity_attributes(step.entity), "", &json));
            printf("%g %s arrives with %s\n", step.time, tutti_entity_name(step.entity), json);
            tutti_entity_free(step.entity);
        } else if (step.kind == TUTTI_STEP_ACCEPTED || step.kind == TUTTI_STEP_GRANTED) {
            ASSERT(step.port == actor && step.ticket == (step.kind == TUTTI_STEP_GRANTED ? request : offer));
            printf("%g %s\n", step.time, step.kind == TUTTI_STEP_GRANTED ? "granted" : "accepted");
        } else if (step.kind == TUTTI_STEP_EVENT) {
            ASSERT(step.port == alarm);
            printf("%g alarm\n", step.time);
        } else if (step.kind == TUTTI_STEP_CHANGED) {
            OK(tutti_read(member, step.port, value));
            OK(tutti_get_json(value, "", &json));
            printf("%g pace is %s\n", step.time, json);
        }
    }
    ASSERT(step.time == tutti_member_until(member) && tutti_member_seed(member) == 1);
    FAILS(tutti_raise(member, alarm), TUTTI_MISUSE, "the run is over");
    FAILS(tutti_next(member, next, &step), TUTTI_MISUSE, "the run is over");
    tutti_values_free(value);
}

/* Sends an entity every ten, without telling when. */
static void feed_blindly(void) {
    TuttiPort out;
    TuttiEntity *part;
    double next = 0;
    OK(tutti_open_exit(member, "out", &out));
    for (;;) {
        OK(tutti_next_blind(member, &step));
        if (step.kind == TUTTI_STEP_END) break;
        FAILS(tutti_at(member, step.time + 1), TUTTI_MISUSE, "not within this step");
        for (; next <= step.time; next += 10) {
            OK(tutti_at(member, next));
            FAILS(tutti_at(member, next - 1), TUTTI_MISUSE, "not within this step");
            OK(tutti_entity_new(member, "part", &part));
            OK(tutti_send(member, out, part, actor, 0, NULL));
            tutti_entity_free(part);
        }
    }
}

int main(int count, char **words) {
    ASSERT(count == 2);
    OK(tutti_member_join(NULL, NULL, NULL, &member));
    OK(tutti_open_element(member, "actor", TUTTI_ACTOR, &actor));
    if (!strcmp(words[1], "share")) share();
    if (!strcmp(words[1], "blind")) feed_blindly();
    if (strstr(words[1], "running")) OK(tutti_next(member, 1, &step));
    if (strstr(words[1], "fail")) OK(tutti_member_fail(member, "the furnace is cold"));
    tutti_member_free(member);
    return 0;
}
