import { spawnSync } from 'node:child_process';

/** Runs the .NET SDK with its telemetry off, and returns what it printed. */
export function dotnet(...args: string[]): string {
  const env = { ...process.env, DOTNET_CLI_TELEMETRY_OPTOUT: '1', DOTNET_NOLOGO: '1' };
  const { error, status, stdout, stderr } = spawnSync('dotnet', [...args, '--disable-build-servers'], {
    env,
    encoding: 'utf8',
  });
  if (error) throw new Error(`This suite needs the .NET 10 SDK on the path: ${error.message}`);
  if (status !== 0) throw new Error(`dotnet ${args.join(' ')} failed:\n${stdout}${stderr}`);
  return stdout.trim();
}
