import { config } from 'rxjs';

/**
 * Runs `emit`, and throws here what a subscriber throws during it. Left alone, RxJS throws that from a timer, where
 * nothing can catch it. The switch is global, but no other code runs while it is on.
 */
export function emitOrThrow(emit: () => void): void {
  const before = config.useDeprecatedSynchronousErrorHandling;
  config.useDeprecatedSynchronousErrorHandling = true;
  try {
    emit();
  } finally {
    config.useDeprecatedSynchronousErrorHandling = before;
  }
}
