import { OptionError } from '../scene/errors.ts';

export interface RedisAddress {
  /** Safe to print. */
  label: string;
  host: string;
  port: number;
  db: number;
  secure: boolean;
  username?: string;
  password?: string;
}

const DEFAULT_PORT = 6379;

/** The message never repeats the text: in a malformed URL the password may be anywhere. */
function malformed(): OptionError {
  return new OptionError(
    'the queue must be redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE], or rediss://… for TLS; percent-encode / ? # and % in a password',
  );
}

export function parseAddress(text: string): RedisAddress {
  if (!URL.canParse(text)) throw malformed();
  const url = new URL(text);
  const isRedis = url.protocol === 'redis:' || url.protocol === 'rediss:';
  if (!isRedis || !url.hostname || url.search || url.hash || !/^(\/\d{0,5})?$/.test(url.pathname)) throw malformed();
  const port = Number(url.port || DEFAULT_PORT);
  const db = Number(url.pathname.slice(1));
  try {
    return {
      label: `${url.protocol}//${url.hostname}:${port}${db ? `/${db}` : ''}`,
      host: url.hostname.replace(/^\[|\]$/g, ''),
      port,
      db,
      secure: url.protocol === 'rediss:',
      username: decodeURIComponent(url.username) || undefined,
      password: decodeURIComponent(url.password) || undefined,
    };
  } catch {
    throw malformed();
  }
}

/** For text that may quote a queue's URL, such as a complaint about a misspelt flag. */
export const hideCredentials = (text: string): string => text.replace(/(rediss?:\/*).*@/gi, '$1***@');
