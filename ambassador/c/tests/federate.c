/* Values, and two federates in one thread, for test_c.py. The arguments are the RTI's address and the airport's FOM. */

#include <math.h>

#include "check.h"

static void check_values(void) {
    TuttiValues *values = tutti_values_new();
    const char *text;
    double number = 7;
    int64_t integer;

    OK(tutti_set_number(values, "at.x", 1.5));
    OK(tutti_set_json(values, "list", "[]"));
    OK(tutti_set_boolean(values, "list.0", 2));
    OK(tutti_set_integer(values, "list.1.id", INT64_MAX));
    OK(tutti_set_text(values, "name", "Malm\xc3\xb6"));
    FAILS(tutti_set_number(values, "list.3", 1), TUTTI_MISUSE, "`list.3`");
    FAILS(tutti_set_number(values, "name.first", 1), TUTTI_MISUSE, "`name.first`");
    FAILS(tutti_set_number(values, "new.x", INFINITY), TUTTI_MISUSE, "finite");
    FAILS(tutti_set_json(values, "new", "{"), TUTTI_MISUSE, "line 1");
    OK(tutti_get_json(values, "", &text));
    ASSERT(!strcmp(text, "{\"at\":{\"x\":1.5},\"list\":[true,{\"id\":9223372036854775807}],"
                         "\"name\":\"Malm\xc3\xb6\"}"));
    FAILS(tutti_get_number(values, "at.y", &number), TUTTI_ABSENT, "`at.y`");
    FAILS(tutti_get_number(values, "name", &number), TUTTI_MISUSE, "not a number");
    FAILS(tutti_get_integer(values, "at.x", &integer), TUTTI_MISUSE, "not a whole number");
    ASSERT(number == 7);
    ASSERT(tutti_get_integer(values, "list.1.id", &integer) == TUTTI_OK && integer == INT64_MAX);
    ASSERT(tutti_get_text(values, "name", &text) == TUTTI_OK && !strcmp(text, "Malm\xc3\xb6"));
    tutti_values_free(values);
}

static TuttiMessage hear(TuttiFederate *federate, TuttiMessageKind kind) {
    TuttiMessage message;
    while (tutti_federate_take(federate, &message) == TUTTI_ABSENT) OK(tutti_federate_receive(federate, INFINITY));
    ASSERT(message.kind == kind);
    return message;
}

int main(int count, char **words) {
    TuttiValues *options = tutti_values_new(), *values = tutti_values_new();
    TuttiFederate *radar, *screen;
    TuttiMessage message;
    double distance;

    ASSERT(count == 3);
    check_values();
    OK(tutti_set_json(options, "", "{\"look_ahead\": 1}"));
    FAILS(tutti_federate_join(words[1], "airport", "screen", options, &screen), TUTTI_MISUSE, "`look_ahead`");
    OK(tutti_set_json(options, "", "{\"integer_time\": true}"));
    OK(tutti_set_text(options, "fom", words[2]));
    OK(tutti_federate_join(words[1], "airport", "screen", options, &screen));
    FAILS(tutti_federate_join(words[1], "airport", "screen", options, &radar), TUTTI_REFUSED, "NameAlreadyInUse");
    OK(tutti_set_number(options, "lookahead", 1));
    OK(tutti_federate_join(words[1], "airport", "radar", options, &radar));
    OK(tutti_federate_subscribe(screen, "Aircraft"));
    OK(tutti_federate_subscribe(screen, "Clearance"));
    OK(tutti_federate_publish(radar, "Aircraft"));
    OK(tutti_federate_publish(radar, "Clearance"));

    OK(tutti_federate_register(radar, "Aircraft", "SK1415"));
    OK(tutti_set_text(values, "Distance", "far"));
    FAILS(tutti_federate_update(radar, "SK1415", values), TUTTI_REFUSED, "Distance");
    ASSERT(strstr(tutti_last_error(), "HLAfloat64"));
    OK(tutti_set_number(values, "Distance", 12.5));
    FAILS(tutti_federate_update(radar, "LH802", values), TUTTI_MISUSE, "no object `LH802`");
    FAILS(tutti_federate_update_at(radar, "SK1415", values, 1.5), TUTTI_MISUSE, "whole numbers");
    OK(tutti_federate_update_at(radar, "SK1415", values, 3));
    OK(tutti_federate_advance_to(radar, 5));
    ASSERT(tutti_federate_time(radar) == 5);
    ASSERT(!strcmp(hear(screen, TUTTI_DISCOVERED).class_name, "Aircraft"));
    message = hear(screen, TUTTI_UPDATED);
    ASSERT(message.has_time && message.time == 3);
    ASSERT(!strcmp(message.object, "SK1415") && !strcmp(message.sender, "radar"));
    ASSERT(tutti_get_number(message.values, "Distance", &distance) == TUTTI_OK && distance == 12.5);

    OK(tutti_federate_request_update(screen, "Aircraft"));
    hear(radar, TUTTI_UPDATE_REQUESTED);
    OK(tutti_set_json(values, "", "{\"Callsign\": \"SK1415\", \"Runway\": 27}"));
    OK(tutti_federate_send(radar, "Clearance", values));
    ASSERT(!hear(screen, TUTTI_INTERACTION).has_time);
    OK(tutti_federate_delete(radar, "SK1415"));
    hear(screen, TUTTI_REMOVED);
    OK(tutti_federate_send_at(radar, "Clearance", values, 2));
    FAILS(tutti_federate_resign(radar), TUTTI_REFUSED, "InvalidLogicalTime");

    OK(tutti_set_number(options, "timeout", 1));
    OK(tutti_federate_join(words[1], "airport", "radar", options, &radar));
    FAILS(tutti_federate_wait_for(radar, NULL, 1), TUTTI_MISUSE, "`names` is NULL");
    const char *absent = "tower";
    FAILS(tutti_federate_wait_for(radar, &absent, 1), TUTTI_TIMED_OUT, "tower");
    OK(tutti_federate_resign(radar));
    OK(tutti_federate_resign(screen));
    tutti_values_free(options);
    tutti_values_free(values);
    return 0;
}
