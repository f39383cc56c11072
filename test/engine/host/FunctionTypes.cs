using System.Net.Http.Json;
using System.Reflection;
using System.Reflection.Emit;
using Microsoft.Azure.WebJobs;
using Microsoft.Azure.WebJobs.Extensions.DurableTask;

namespace EngineHost;

/// <summary>Emits one forwarding method for each orchestrator and activity that the app registers.</summary>
public class FunctionTypes(Type emitted) : ITypeLocator
{
    record Function(string Name, string Trigger);

    public IReadOnlyList<Type> GetTypes() => [emitted, typeof(Worker)];

    public static async Task<FunctionTypes> FromWorker()
    {
        var type = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("App"), AssemblyBuilderAccess.Run)
            .DefineDynamicModule("App")
            .DefineType("Functions", TypeAttributes.Public);
        foreach (var (name, trigger) in (await Worker.Http.GetFromJsonAsync<Function[]>("host/functions"))!)
        {
            if (trigger == "orchestrationTrigger") Emit<OrchestrationTriggerAttribute>(type, name, nameof(Worker.Orchestrate));
            if (trigger == "activityTrigger") Emit<ActivityTriggerAttribute>(type, name, nameof(Worker.RunActivity));
        }
        return new FunctionTypes(type.CreateType());
    }

    // [FunctionName(name)] public static R Name([TTrigger] T input) => Worker.Forward(name, input);
    static void Emit<TTrigger>(TypeBuilder type, string name, string forward)
    {
        var target = typeof(Worker).GetMethod(forward)!;
        var method = type.DefineMethod(
            name, MethodAttributes.Public | MethodAttributes.Static, target.ReturnType, [target.GetParameters()[1].ParameterType]);
        method.SetCustomAttribute(new CustomAttributeBuilder(typeof(FunctionNameAttribute).GetConstructor([typeof(string)])!, [name]));
        method.DefineParameter(1, ParameterAttributes.None, "input")
            .SetCustomAttribute(new CustomAttributeBuilder(typeof(TTrigger).GetConstructor([])!, []));

        var body = method.GetILGenerator();
        body.Emit(OpCodes.Ldstr, name);
        body.Emit(OpCodes.Ldarg_0);
        body.Emit(OpCodes.Call, target);
        body.Emit(OpCodes.Ret);
    }
}
