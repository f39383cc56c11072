// Loads a compiled Functions app as Azure's Node worker does: by supplying `@azure/functions-core`.
import { randomUUID } from 'node:crypto';
import Module from 'node:module';
import { pathToFileURL } from 'node:url';

/** Once a process: the library hands over its programming model only on first use. */
export async function loadApp(entryFile) {
  const registered = new Map();
  let model;
  const core = {
    registerFunction: (metadata, handler) => registered.set(metadata.name, { metadata, handler }),
    setProgrammingModel: (given) => (model = given),
    registerHook: () => ({ dispose() {} }),
    log,
  };
  const load = Module._load;
  Module._load = (name, ...rest) => (name === '@azure/functions-core' ? core : load(name, ...rest));
  const exports = await import(pathToFileURL(entryFile).href);

  /** Takes and returns the host's typed data, such as `{ json }` or `{ http }`. */
  async function invoke(name, trigger, clientBinding) {
    const { metadata, handler } = registered.get(name);
    const inputData = Object.entries(metadata.bindings)
      .filter(([, binding]) => binding.direction === 'in')
      .map(([name, { type }]) => ({
        name,
        data: type === 'durableClient' ? { string: clientBinding } : trigger,
      }));
    const call = model.getInvocationModel({
      invocationId: randomUUID(),
      metadata,
      request: { inputData },
      log,
    });
    const { context, inputs } = await call.getArguments();
    const result = await call.invokeFunction(context, inputs, handler);
    return (await call.getResponse(context, result)).returnValue;
  }

  function describe({ metadata: { name, bindings } }) {
    const { type, ...options } = Object.values(bindings).find((binding) => binding.type.endsWith('Trigger'));
    return { ...options, name, trigger: type };
  }

  return {
    exports,
    invoke,
    get functions() {
      return [...registered.values()].map(describe);
    },
  };
}

function log(level, _category, message) {
  console.error(`${level}: ${message}`);
}
