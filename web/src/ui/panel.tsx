import { CircleAlert } from "lucide-react";
import { type ReactNode, useId } from "react";
import { capitalized } from "./format.js";

interface PanelProps {
  readonly title: string;
  readonly note?: string;
  readonly tools?: ReactNode;
  readonly className?: string;
  readonly children: ReactNode;
}

export function Panel({ title, note, tools, className = "", children }: PanelProps) {
  const id = useId();
  return (
    <section className={`panel ${className}`} aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        <span className="note">{note}</span>
        {tools}
      </header>
      {children}
    </section>
  );
}

export function Problem({ error }: { readonly error: Error | null | undefined }) {
  return (
    error && (
      <p className="problem" role="alert">
        <CircleAlert aria-hidden />
        <span>{capitalized(error.message)}</span>
      </p>
    )
  );
}

export function Nothing({ children }: { readonly children: ReactNode }) {
  return <div className="nothing">{children}</div>;
}

interface AwaitedProps<Data> {
  readonly answer: { readonly data?: Data; readonly error: Error | null };
  readonly children: (data: Data) => ReactNode;
}

/** Shows an answer once it has come, or why it has not. */
export function Answered<Data>({ answer: { data, error }, children }: AwaitedProps<Data>) {
  if (error) return <Problem error={error} />;
  return data === undefined ? <div className="loading" role="status" aria-label="Loading" /> : children(data);
}
