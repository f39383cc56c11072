using Microsoft.Azure.WebJobs;
using Microsoft.Azure.WebJobs.Extensions.DurableTask;
using Newtonsoft.Json;
using Newtonsoft.Json.Linq;

namespace EngineHost;

/// <summary>The Node process that holds the app's functions (../worker.mjs).</summary>
public static class Worker
{
    public static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false })
    {
        Timeout = Timeout.InfiniteTimeSpan,
    };

    /// <summary>Gives Node what the host would pass to a function that has a Durable client input.</summary>
    [NoAutomaticTrigger]
    public static Task SendClientBinding([DurableClient] string binding) => Post("host/client", binding);

    /// <summary>A string parameter makes the extension send the history, and replay the actions in the reply.</summary>
    public static Task<string> Orchestrate(string name, string state) => Post($"host/invoke/{name}", state);

    public static async Task<JObject> RunActivity(string name, JObject input) =>
        JObject.Parse(await Post($"host/invoke/{name}", input.ToString(Formatting.None)));

    static async Task<string> Post(string path, string body)
    {
        using var response = await Http.PostAsync(path, new StringContent(body));
        var text = await response.Content.ReadAsStringAsync();
        // The extension finds a failed orchestrator's last actions only in a message of this shape.
        return response.IsSuccessStatusCode ? text : throw new Exception($"Result: Failure\nException: {text}\nStack: ");
    }
}
