import { type Signal, useSignal } from "@preact/signals";
import type { TargetedSubmitEvent } from "preact";

interface Form {
  busy: Signal<boolean>;
  error: Signal<unknown>;
  onSubmit(event: TargetedSubmitEvent<HTMLFormElement>): void;
}

/** Runs `submit` with a form's fields by name, never twice at once, and keeps what it throws. */
export function useForm(
  submit: (fields: Record<string, string | undefined>) => Promise<unknown>,
  firstError?: unknown,
): Form {
  const busy = useSignal(false);
  const error = useSignal(firstError);
  const onSubmit: Form["onSubmit"] = async (event) => {
    event.preventDefault();
    if (busy.value) return;
    busy.value = true;
    error.value = undefined;
    try {
      await submit(Object.fromEntries(new FormData(event.currentTarget)) as Record<string, string>);
    } catch (thrown) {
      error.value = thrown;
    }
    busy.value = false;
  };
  return { busy, error, onSubmit };
}
