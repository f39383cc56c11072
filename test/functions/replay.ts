// Feeds histories to the orchestrators, under durable-functions' own replay. This is not the engine
// (see test/engine): it runs one task at a time, and its timers fire at once.
const EVENT = {
  executionStarted: 0,
  taskCompleted: 5,
  taskFailed: 6,
  childCompleted: 8,
  childFailed: 9,
  timerFired: 11,
  orchestratorStarted: 12,
};
const ACTION = { activityWithRetry: 1, childWithRetry: 3, all: 12 };

/** `diesIn` is asked before each replay whether its worker dies. */
export function createReplay(app, { newestFirst = false, diesIn = (_id) => false } = {}) {
  const calls = [];
  let longestHistory = 0;

  const invoke = async (name, input) =>
    JSON.parse((await app.invoke(name, { json: JSON.stringify(input) })).json);

  async function orchestrate(name, instanceId, input?) {
    const history = [];
    const record = (EventType, fields = {}) =>
      history.push({ EventType, EventId: -1, IsPlayed: false, Timestamp: '2024-01-01T00:00:00Z', ...fields });
    const open = [];
    let nextId = 0;
    let actionsSeen = 0;
    record(EVENT.orchestratorStarted);
    record(EVENT.executionStarted, { Name: name });

    for (;;) {
      longestHistory = Math.max(longestHistory, history.length);
      if (diesIn(instanceId)) throw new Error('The worker exited.');
      const state = { history, input, instanceId, isReplaying: false, upperSchemaVersion: 2 };
      const { isDone, output, actions } = await invoke(name, { ...state, parentInstanceId: null });
      // Like the engine, take up a new action only when all of the one before it has ended.
      if (open.length === 0) {
        if (isDone) return output;
        const next = actions[0][actionsSeen++];
        for (const action of next.actionType === ACTION.all ? next.compoundActions : [next]) {
          open.push({ action, id: nextId++, attempt: 1 });
        }
      }

      const { action, id, attempt } = newestFirst ? open.pop() : open.shift();
      const isChild = action.actionType === ACTION.childWithRetry;
      record(EVENT.orchestratorStarted);
      try {
        if (!isChild) calls.push({ name: action.functionName, ...action.input });
        const result = await (isChild
          ? orchestrate(action.functionName, `${instanceId}:${id}`, action.input)
          : invoke(action.functionName, action.input));
        record(isChild ? EVENT.childCompleted : EVENT.taskCompleted, {
          TaskScheduledId: id,
          Result: JSON.stringify(result),
        });
      } catch (error) {
        const Reason = `Activity function '${action.functionName}' failed:  ${error.message}`;
        record(isChild ? EVENT.childFailed : EVENT.taskFailed, {
          TaskScheduledId: id,
          Reason,
          Details: '{}',
        });
        // The engine sets a timer after every failed attempt, the last one too.
        record(EVENT.timerFired, { TimerId: nextId++ });
        if (attempt < action.retryOptions.maxNumberOfAttempts)
          open.push({ action, id: nextId++, attempt: attempt + 1 });
      }
    }
  }

  return { orchestrate, calls, longestHistory: () => longestHistory };
}
