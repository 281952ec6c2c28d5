declare module 'webhdfs' {
  interface Client {
    _isError(): boolean;
    _isSuccess(): boolean;
    _sendRequest(
      method: string,
      url: string,
      options: Omit<import('./request.js').RequestOptions, 'method'>,
      done: import('./request.js').RequestCallback,
    ): void;
  }

  const webhdfs: { createClient(options: object): Client };
  export default webhdfs;
}
