import { once } from 'node:events';
import { InputError } from '../../domain/errors.js';
import { BusyPortError } from '../../monitor/http-server.js';
import { serveLogs } from '../../monitor/log-server.js';
import { withLog } from '../../replay/open-log.js';
import { whyIncomparable } from '../../viewer/protocol.js';
import { Exit, interruptibly, print } from '../terminal.js';

interface ViewFlags {
  readonly host?: string;
  readonly port?: number;
}

const USUAL_PORT = 8640;

export async function execute(path: string, otherPath: string | undefined, flags: ViewFlags): Promise<number> {
  await withLog(path, async (log) => {
    const refusal = otherPath === undefined ? null : await withLog(otherPath, async (b) => whyIncomparable(log, b));
    if (refusal !== null) throw new InputError(refusal);
  });

  const paths = otherPath === undefined ? [path] : [path, otherPath];
  const { host, port } = flags;
  const server = await serveLogs(paths, { host, port: port ?? USUAL_PORT }).catch((error) => {
    if (error instanceof BusyPortError && port === undefined) return serveLogs(paths, { host, port: 0 });
    throw error;
  });
  await interruptibly((signal) => {
    print(server.url);
    print('Open that address in a browser. Ctrl-C stops the viewer.', process.stderr);
    return once(signal, 'abort');
  });
  server.close();
  return Exit.fine;
}
