/* Tutti's C library. It is generated from ambassador/c/src, and docs/c.md explains it.
 *
 * A function that can fail returns a TuttiStatus, and tutti_last_error() then says why. It writes its results only if
 * it succeeds. Text is UTF-8 and ends in a NUL. What is passed in is copied, and stays the caller's. No pointer may be
 * NULL unless that is said. An object may move between threads, but only one thread may use it at a time.
 */

#ifndef TUTTI_H
#define TUTTI_H

#include <stddef.h>
#include <stdint.h>

// How a call went. A later version may add further failures.
typedef enum TuttiStatus {
  // It did what was asked.
  TUTTI_OK = 0,
  // There is no such value, or no further event.
  TUTTI_ABSENT = 1,
  // An argument is wrong, or the call comes at the wrong time. Nothing has changed.
  TUTTI_MISUSE = 2,
  // The RTI, the FOM or the federation file does not allow it. The text starts with the HLA exception, if it is one.
  TUTTI_REFUSED = 3,
  // A wait reached the federate's `timeout`. The same call takes it up again.
  TUTTI_TIMED_OUT = 4,
  // The RTI cannot be reached.
  TUTTI_DISCONNECTED = 5,
  // The run was ended from outside, as by another federate's failure.
  TUTTI_STOPPED = 6,
  // A bug in Tutti. The object can only be freed.
  TUTTI_INTERNAL = 7,
} TuttiStatus;

// What a step asks of the package. A later version may add kinds: skip one that you do not know.
typedef enum TuttiStepKind {
  // The run is over, and its results are handed in.
  TUTTI_STEP_END = 0,
  // Run your own events, up to and including the step's time.
  TUTTI_STEP_RUN = 1,
  // The step's entity enters the inlet that is its port.
  TUTTI_STEP_ARRIVAL = 2,
  // The entity that was sent under the step's ticket has a place. The port is the element that sent it.
  TUTTI_STEP_ACCEPTED = 3,
  // The unit that was asked for under the step's ticket is yours. The port is the element that asked.
  TUTTI_STEP_GRANTED = 4,
  // The shared event that is the step's port happens.
  TUTTI_STEP_EVENT = 5,
  // The shared variable that is the step's port was written.
  TUTTI_STEP_CHANGED = 6,
} TuttiStepKind;

// What a message tells of.
// A later version may add kinds: skip one that you do not know.
typedef enum TuttiMessageKind {
  // An object of a subscribed class exists. Its values come with its updates.
  TUTTI_DISCOVERED = 1,
  // Some attributes of an object have new values.
  TUTTI_UPDATED = 2,
  // An object was deleted.
  TUTTI_REMOVED = 3,
  // An interaction.
  TUTTI_INTERACTION = 4,
  // Another federate asks for the present values of one of this federate's objects.
  TUTTI_UPDATE_REQUESTED = 5,
} TuttiMessageKind;

// What an element is, which decides its statistics.
typedef enum TuttiElementKind {
  // It creates entities.
  TUTTI_SOURCE = 1,
  // Entities enter and leave it.
  TUTTI_QUEUE = 2,
  // It starts and ends jobs.
  TUTTI_ACTIVITY = 3,
  // Entities exit into it.
  TUTTI_SINK = 4,
  // Only a name under which to act, with no statistics.
  TUTTI_ACTOR = 5,
} TuttiElementKind;

// What happens to an entity at an element.
typedef enum TuttiRecord {
  // A source creates it.
  TUTTI_CREATE = 1,
  // It enters a queue.
  TUTTI_ENTER = 2,
  // Its service starts, and the activity is busy.
  TUTTI_START = 3,
  // Its service ends, and the activity is starved until it is said to be otherwise.
  TUTTI_END = 4,
  // It exits into a sink.
  TUTTI_EXIT = 5,
  // The machine that serves it breaks down.
  TUTTI_FAIL = 6,
  // That machine is repaired, and busy again.
  TUTTI_REPAIR = 7,
} TuttiRecord;

// How an activity spends its time.
typedef enum TuttiState {
  // It serves a job.
  TUTTI_BUSY = 1,
  // Its finished entity has nowhere to go.
  TUTTI_BLOCKED = 2,
  // It has nothing to take.
  TUTTI_STARVED = 3,
  // It has a job, and waits for a resource.
  TUTTI_WAITING = 4,
  // It is under repair.
  TUTTI_BROKEN = 5,
  // A shared event keeps it from taking.
  TUTTI_PAUSED = 6,
} TuttiState;

// A part, a patient or an order: a name, the time at which it entered the system, and attributes.
typedef struct TuttiEntity TuttiEntity;

// A member of any HLA federation, which speaks in names and values.
typedef struct TuttiFederate TuttiFederate;

// A simulation package's place in a run.
typedef struct TuttiMember TuttiMember;

// A tree of values, as in JSON: an entity's attributes, a shared variable, or the values of a message.
//
// A path is names and array positions joined by dots, such as "Position.x" or "limits.0". The path "" is the whole.
// Setting a path makes the records on the way, and a position may be the one after an array's last.
typedef struct TuttiValues TuttiValues;

// An exit, an inlet, a resource, an event, a variable or an element of one member. They count from 1, in the order in
// which they are first opened.
typedef int32_t TuttiPort;

// One thing for the package to do. Before any but TUTTI_STEP_RUN it moves its clock to `time`: no event lies between.
typedef struct TuttiStep {
  // What to do.
  enum TuttiStepKind kind;
  // What it concerns, or 0.
  TuttiPort port;
  // When, in the package's unit.
  double time;
  // What it answers, or 0.
  uint64_t ticket;
  // What arrives, which is now the caller's to free, or NULL.
  struct TuttiEntity *entity;
  // Zero. A later version may give it a meaning, so that the size of this never changes.
  uint64_t reserved[4];
} TuttiStep;

// Something that a federate has heard. Its pointers are never NULL, and last until the next message is taken.
typedef struct TuttiMessage {
  // What it tells of.
  enum TuttiMessageKind kind;
  // 1 if its sender stamped a time on it, and otherwise 0.
  int32_t has_time;
  // That time.
  double time;
  // The class as which it was subscribed to, qualified but without the root.
  const char *class_name;
  // The name of the object that it is about, or "".
  const char *object;
  // The name of the federate that sent it, or "" if that is not known.
  const char *sender;
  // The attributes or parameters that it carries.
  const struct TuttiValues *values;
  // Zero. A later version may give it a meaning, so that the size of this never changes.
  uint64_t reserved[4];
} TuttiMessage;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "1.2.0".
const char *tutti_version(void);

// Why the last call on this thread that failed did so, or "". The text lasts until the next one fails.
const char *tutti_last_error(void);

// An empty record, to be freed with tutti_values_free.
struct TuttiValues *tutti_values_new(void);

// Frees what tutti_values_new made. It may be NULL.
void tutti_values_free(struct TuttiValues *values);

// Sets a finite number.
enum TuttiStatus tutti_set_number(struct TuttiValues *values, const char *path, double number);

// Sets a whole number.
enum TuttiStatus tutti_set_integer(struct TuttiValues *values, const char *path, int64_t integer);

// Sets false for 0, and otherwise true.
enum TuttiStatus tutti_set_boolean(struct TuttiValues *values, const char *path, int flag);

// Sets a text, or an enumerator by its name.
enum TuttiStatus tutti_set_text(struct TuttiValues *values, const char *path, const char *content);

// Sets anything that JSON can say, such as "[]".
enum TuttiStatus tutti_set_json(struct TuttiValues *values, const char *path, const char *json);

// Gets any number. Like the other getters, it returns TUTTI_ABSENT if nothing is at the path.
enum TuttiStatus tutti_get_number(const struct TuttiValues *values, const char *path, double *result);

// Gets a whole number, or a boolean as 0 or 1.
enum TuttiStatus tutti_get_integer(const struct TuttiValues *values, const char *path, int64_t *result);

// Gets a text. It lasts until the next text or JSON is got from these values, or they are freed.
enum TuttiStatus tutti_get_text(const struct TuttiValues *values, const char *path, const char **result);

// Gets anything, as JSON. It lasts as a text does.
enum TuttiStatus tutti_get_json(const struct TuttiValues *values, const char *path, const char **result);

// Joins a run, and waits up to ten minutes for it to be opened. Free the result with tutti_member_free.
//
// Each of the three texts may be NULL, for what `rti run` has set in TUTTI_RTI, TUTTI_FEDERATION and TUTTI_FEDERATE.
// With no address at all, the RTI is at localhost.
enum TuttiStatus tutti_member_join(const char *rti,
                                   const char *federation,
                                   const char *name,
                                   struct TuttiMember **result);

// The seed of this replication, the same in every federate. NULL gives 0.
uint64_t tutti_member_seed(const struct TuttiMember *member);

// The last time of the run, in the package's unit. Events at that time do happen. NULL gives 0.
double tutti_member_until(const struct TuttiMember *member);

// Says that the last step is done, and waits for the next. The first call starts the run.
// Any failure but TUTTI_MISUSE has ended the run.
//
// `next_event` is the time of the package's next event. If it has none, pass INFINITY or any time after the run.
enum TuttiStatus tutti_next(struct TuttiMember *member, double next_event, struct TuttiStep *result);

// As tutti_next, for a package that cannot tell when its next event is. One TUTTI_STEP_RUN may then pass many events,
// and the package calls tutti_at for each.
enum TuttiStatus tutti_next_blind(struct TuttiMember *member, struct TuttiStep *result);

// Says that the package has reached `time` within a step. What it then does and records happens at that time.
enum TuttiStatus tutti_at(struct TuttiMember *member, double time);

// Ends the whole run. `rti run` prints the reason with this federate's name.
enum TuttiStatus tutti_member_fail(struct TuttiMember *member, const char *reason);

// Frees a member, which may be NULL. Before TUTTI_STEP_END that makes the run fail.
void tutti_member_free(struct TuttiMember *member);

// Opens a way out, which a link wires to a queue.
enum TuttiStatus tutti_open_exit(struct TuttiMember *member, const char *name, TuttiPort *result);

// Opens a queue that links feed. The package keeps the queue itself. Each must be open before the first step.
enum TuttiStatus tutti_open_inlet(struct TuttiMember *member, const char *name, TuttiPort *result);

// Opens one of the federate's `resources`.
enum TuttiStatus tutti_open_resource(struct TuttiMember *member, const char *name, TuttiPort *result);

// Opens an event that the federate `raises` or `hears`.
enum TuttiStatus tutti_open_event(struct TuttiMember *member, const char *name, TuttiPort *result);

// Opens a variable that the federate `sets` or `reads`.
enum TuttiStatus tutti_open_variable(struct TuttiMember *member, const char *name, TuttiPort *result);

// Declares a part of the model, whose `kind` is a TuttiElementKind. Elements act, and have rows in the trace.
enum TuttiStatus tutti_open_element(struct TuttiMember *member, const char *name, int kind, TuttiPort *result);

// Makes an entity that enters the system now, to be freed with tutti_entity_free. The trace calls it `name`.
enum TuttiStatus tutti_entity_new(struct TuttiMember *member, const char *name, struct TuttiEntity **result);

// Frees an entity that was made or has arrived. It may be NULL.
void tutti_entity_free(struct TuttiEntity *entity);

// Its name, which lasts as long as it does. NULL gives NULL.
const char *tutti_entity_name(const struct TuttiEntity *entity);

// Its attributes, to get and to set. They are freed with it. NULL gives NULL.
struct TuttiValues *tutti_entity_attributes(struct TuttiEntity *entity);

// Sends a copy of an entity through an exit. If the queue beyond is bounded there is a ticket, and the sender is
// blocked until TUTTI_STEP_ACCEPTED. Otherwise the ticket is 0. `ticket` may be NULL.
//
// Of simultaneous acts, that of the lowest `priority` goes first, and then that of the first element `by` name.
enum TuttiStatus tutti_send(struct TuttiMember *member,
                            TuttiPort exit,
                            const struct TuttiEntity *entity,
                            TuttiPort by,
                            int32_t priority,
                            uint64_t *ticket);

// As tutti_send, to an inlet of this member. The entity competes with those of the links, and comes as an arrival.
enum TuttiStatus tutti_offer(struct TuttiMember *member,
                             TuttiPort inlet,
                             const struct TuttiEntity *entity,
                             TuttiPort by,
                             int32_t priority,
                             uint64_t *ticket);

// Says that an entity has left an inlet's queue. A bounded one takes no more than its capacity until this is said.
enum TuttiStatus tutti_make_room(struct TuttiMember *member, TuttiPort inlet);

// Asks for one unit, which comes as TUTTI_STEP_GRANTED. `ticket` may be NULL.
enum TuttiStatus tutti_seize(struct TuttiMember *member,
                             TuttiPort resource,
                             TuttiPort by,
                             int32_t priority,
                             uint64_t *ticket);

// Gives back one unit.
enum TuttiStatus tutti_release(struct TuttiMember *member, TuttiPort resource);

// Makes an event happen, at this time, in every federate that hears it.
enum TuttiStatus tutti_raise(struct TuttiMember *member, TuttiPort event);

// Copies a variable's present value over `result`, at the path "".
enum TuttiStatus tutti_read(struct TuttiMember *member, TuttiPort variable, struct TuttiValues *result);

// Writes the whole of `value` to the part of a variable at `path`. It holds from TUTTI_STEP_CHANGED on, for the writer
// too. Of simultaneous writes, the one that would go first at an exit stays.
enum TuttiStatus tutti_write(struct TuttiMember *member,
                             TuttiPort variable,
                             const char *path,
                             const struct TuttiValues *value,
                             TuttiPort by,
                             int32_t priority);

// Notes `what`, a TuttiRecord, for the run's trace and statistics.
enum TuttiStatus tutti_record(struct TuttiMember *member,
                              TuttiPort element,
                              int what,
                              const struct TuttiEntity *entity);

// Notes that an entity leaves the queue that it entered `waited` ago, for the statistics.
enum TuttiStatus tutti_record_leave(struct TuttiMember *member,
                                    TuttiPort queue,
                                    double waited,
                                    const struct TuttiEntity *entity);

// Notes an activity's `state` from now on, a TuttiState, for the statistics.
enum TuttiStatus tutti_record_state(struct TuttiMember *member, TuttiPort activity, int state);

// Joins a federation, and creates it if it is the first. The three texts are as for tutti_member_join. End it with
// tutti_federate_resign.
//
// `options` may be NULL, or have any of: `fom` (a file, or an array of them), `lookahead`, `constrained`,
// `integer_time`, `federate_type`, and the seconds `timeout` and `wait_for_rti`.
enum TuttiStatus tutti_federate_join(const char *rti,
                                     const char *federation,
                                     const char *name,
                                     const struct TuttiValues *options,
                                     struct TuttiFederate **result);

// Resigns, and frees the federate whatever the status, which tells of any last send that was refused. It may be NULL.
enum TuttiStatus tutti_federate_resign(struct TuttiFederate *federate);

// The time that it was last granted. NULL gives 0.
double tutti_federate_time(const struct TuttiFederate *federate);

// Lets it register and update objects of a class, or send its interactions.
enum TuttiStatus tutti_federate_publish(struct TuttiFederate *federate, const char *class_name);

// Asks for the objects or the interactions of a class.
enum TuttiStatus tutti_federate_subscribe(struct TuttiFederate *federate, const char *class_name);

// Ends a subscription.
enum TuttiStatus tutti_federate_unsubscribe(struct TuttiFederate *federate, const char *class_name);

// Waits until these federates are ready, and under `rti run` all others too. Call it after publishing and subscribing,
// and nothing sent afterwards is missed. `names` may be NULL if `count` is 0.
enum TuttiStatus tutti_federate_wait_for(struct TuttiFederate *federate, const char *const *names, size_t count);

// Advances to `time`. The messages up to and including it can then be taken.
enum TuttiStatus tutti_federate_advance_to(struct TuttiFederate *federate, double time);

// Advances to the time of the next timestamped message, or to `limit` if that comes first.
enum TuttiStatus tutti_federate_advance_to_next(struct TuttiFederate *federate, double limit);

// Waits up to `timeout` seconds, which may be INFINITY, for messages without advancing. This is for a federate that is
// not constrained.
enum TuttiStatus tutti_federate_receive(struct TuttiFederate *federate, double timeout);

// Takes the oldest message that has been heard, or returns TUTTI_ABSENT. It never waits. A message whose values do not
// fit the FOM is TUTTI_REFUSED, and the next call goes on after it.
enum TuttiStatus tutti_federate_take(struct TuttiFederate *federate, struct TuttiMessage *result);

// Sends an interaction with no timestamp. Sends and updates return at once: if the RTI refuses one, the next call that
// waits fails.
enum TuttiStatus tutti_federate_send(struct TuttiFederate *federate,
                                     const char *class_name,
                                     const struct TuttiValues *values);

// Sends an interaction that happens at `time`, which is at least the federate's own plus its lookahead.
enum TuttiStatus tutti_federate_send_at(struct TuttiFederate *federate,
                                        const char *class_name,
                                        const struct TuttiValues *values,
                                        double time);

// Creates an object of a published class, under a name that no other in the federation has.
enum TuttiStatus tutti_federate_register(struct TuttiFederate *federate, const char *class_name, const char *object);

// Sends the attributes that are in `values`, with no timestamp.
enum TuttiStatus tutti_federate_update(struct TuttiFederate *federate,
                                       const char *object,
                                       const struct TuttiValues *values);

// Sends the attributes that are in `values`, as they are from `time` on.
enum TuttiStatus tutti_federate_update_at(struct TuttiFederate *federate,
                                          const char *object,
                                          const struct TuttiValues *values,
                                          double time);

// Asks the owners of all objects of a class for their values.
enum TuttiStatus tutti_federate_request_update(struct TuttiFederate *federate, const char *class_name);

// Deletes an object now. Timestamped updates of it that have not been delivered are lost.
enum TuttiStatus tutti_federate_delete(struct TuttiFederate *federate, const char *object);

// Deletes an object at `time`. Resigning does so for each that is left, after its last timestamped update.
enum TuttiStatus tutti_federate_delete_at(struct TuttiFederate *federate, const char *object, double time);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TUTTI_H */
