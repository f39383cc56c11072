// Stands where the Functions host would: it runs the Durable extension, and sends each invocation to Node.
// Usage: EngineHost WORKER_URL. The worker says which functions exist and what host.json holds.
using EngineHost;
using Microsoft.Azure.WebJobs;
using Microsoft.Azure.WebJobs.Extensions.DurableTask;
using Microsoft.Azure.WebJobs.Host.Config;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

Worker.Http.BaseAddress = new Uri(args[0]);
var functions = await FunctionTypes.FromWorker();
var settings = await Worker.Http.GetStreamAsync("host/settings");

using var host = new HostBuilder()
    .ConfigureWebJobs(jobs => jobs.AddDurableTask(), _ => { })
    .ConfigureAppConfiguration(config => config.AddJsonStream(settings))
    .ConfigureLogging(logs => logs.SetMinimumLevel(LogLevel.Warning).AddSimpleConsole())
    .ConfigureServices(services =>
    {
        services.AddSingleton<ITypeLocator>(functions);
#pragma warning disable CS0618 // Marked as a preview, but the client binding cannot be built without one.
        services.AddSingleton<IWebHookProvider>(new WebHooks(Worker.Http.BaseAddress));
    })
    .Build();

await host.StartAsync();
await host.Services.GetRequiredService<IJobHost>().CallAsync(nameof(Worker.SendClientBinding));

// Standard input closes when the worker ends, however it ends.
await Console.In.ReadToEndAsync();
Environment.Exit(0);

class WebHooks(Uri worker) : IWebHookProvider
{
    public Uri GetUrl(IExtensionConfigProvider extension) => new(worker, "runtime/webhooks/durabletask?code=test");
}
